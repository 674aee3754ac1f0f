"""The units in which a policy is sought, which differ from the scenario's only if its costs are extreme."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace

import numpy as np

from fairsky.domain.errors import InternalError, SolverError
from fairsky.model.arrays import Ints
from fairsky.model.window import Window
from fairsky.solve.magnitudes import ordinary, too_far_apart
from fairsky.solve.problem import Problem
from fairsky.solve.regrets import Regrets

_MOST_SPREAD = 1e9
"""A policy cannot weigh a choice against a period of delay that is so many times cheaper."""
_ROUNDING = 1e-9


class Units:
    """`window` lacks the choices that cost more than `reach` times the robust plan, and its costs are ordinary ones.

    `narrowed` says whether any choice was left out. Costs that stay too far apart raise `InputError`.
    """

    def __init__(self, whole: Window, robust: Ints, reach: float) -> None:
        self.window, self.narrowed = whole, False
        self._whole, self._floor, self._scale = whole, 0.0, 1.0
        if ordinary(Problem(whole)):
            return
        regrets = Regrets(whole, whole.network.cost)
        stake = float(regrets.paid(robust).sum())
        window = regrets.within(reach * stake * (1 + _ROUNDING) if stake else 0.0) if reach < math.inf else whole
        network, left = copy(whole.network), Regrets(window, whole.network.cost)
        table, typical = left.table(), left.typical()
        if np.abs(table).max() > _MOST_SPREAD * typical:
            raise too_far_apart(window, network.cost)
        if typical < math.inf:
            self._scale = 2.0 ** -round(math.log2(typical))
        self._floor, network.cost = float(left.floor.sum()), table * self._scale
        self.window = replace(window, network=network)
        self.narrowed = not np.array_equal(window.allowed(), whole.allowed())

    def invert(self, cost: float) -> float:
        """A cost on `window`, in the scenario's units."""
        return self._floor + cost / self._scale

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Where the costs are extreme, turn a failure of the arithmetic into a refusal of them."""
        try:
            yield
        except (SolverError, InternalError) as error:
            if self.window is self._whole:
                raise
            raise too_far_apart(self.window, self._whole.network.cost) from error

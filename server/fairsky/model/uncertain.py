"""A formulation whose capacity rows move with the weather."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairsky.domain.day.capacity import Cell
from fairsky.model.arrays import Floats, Ints
from fairsky.model.linear import Matrices
from fairsky.model.monotone import Model
from fairsky.model.network import UNLIMITED, Network
from fairsky.model.polyhedron import Polyhedron


class UncertainFormulation(NamedTuple):
    """`rows @ x <= limit + drift @ u` must hold for every `u` that `parameters` allows."""

    matrices: Matrices
    drift: sparse.csr_array
    parameters: Matrices


def cell_numbers(network: Network, cells: list[Cell]) -> Ints:
    """The cells as a model numbers them, with -1 for one that no flight can use."""
    resources = np.array([network.resource_index.get(resource, -1) for resource, _ in cells], dtype=np.int64)
    periods = np.array([period for _, period in cells], dtype=np.int64) - network.first_period
    usable = (resources >= 0) & (periods >= 0) & (periods < network.periods)
    return np.where(usable, resources * network.periods + periods, -1)


def uncertain_formulation(model: Model, polyhedron: Polyhedron) -> UncertainFormulation:
    """A model that has no capacity rows, with a row for each limit of the polyhedron and each certain capacity."""
    numbers, (slopes, heights) = cell_numbers(model.network, polyhedron.cells), polyhedron.limits()
    certain = model.network.capacity.flatten()
    certain[numbers[numbers >= 0]] = UNLIMITED
    least = certain.copy()
    np.minimum.at(least, numbers[numbers >= 0], np.floor(heights + slopes.minimum(0).sum(axis=1))[numbers >= 0])
    cells, load = model.load(np.maximum(least, 0))
    steady, moving = np.flatnonzero(certain[cells] < UNLIMITED), np.flatnonzero(np.isin(numbers, cells))
    rows = np.concatenate([steady, np.searchsorted(cells, numbers[moving])])
    limit = np.concatenate([certain[cells[steady]], heights[moving]]) - load.constant[rows]
    still = sparse.csr_array((model.height + len(steady), slopes.shape[1]))
    matrices = with_rows(model.compile(), load.matrix(model.width)[rows], limit)
    return UncertainFormulation(matrices, sparse.vstack([still, slopes[moving]], format="csr"), polyhedron.compile())


def with_rows(matrices: Matrices, rows: sparse.csr_array, limit: Floats) -> Matrices:
    """A formulation with `rows @ x <= limit` added."""
    return replace(
        matrices,
        rows=sparse.vstack([matrices.rows, rows], format="csr"),
        limit=np.concatenate([matrices.limit, limit]),
        equal=np.concatenate([matrices.equal, np.zeros(len(limit), dtype=bool)]),
    )


def decision_periods(model: Model) -> Ints:
    """The period in which each plan variable is decided. A flight is cancelled when its last take-off has passed."""
    network = model.network
    takeoff = network.takeoff[network.flight[model.column_mark]]
    last_chance = network.due[takeoff] + model.window.most[takeoff]
    timed = model.column_delay < model.window.most[model.column_mark]
    return np.where(timed, network.due[model.column_mark] + model.column_delay, last_chance)

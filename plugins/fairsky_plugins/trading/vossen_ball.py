"""Trading as a network flow over slot classes (thesis section 3.3)."""

import numpy as np

from fairsky.plugins import Expr, Market, Model


class VossenBall:
    """Vossen and Ball's flow of each flight through the classes of slots that its offers mark out."""

    name = "vossen-ball"

    def formulate(self, model: Model, market: Market) -> Expr:
        """A flight's classes are its limits and its present slot, in order. Class `k` ends in period `t[k]`.

        The flight enters one class (`x`), and lands in it or is passed on (`z`) to the class before:
        `x[k] + z[k] - z[k - 1] = w[t[k]] - w[t[k - 1]]` (3.1b, 3.1c).
        """
        flights, offers = len(market.flights), len(market)
        owners = np.concatenate([np.arange(flights), market.down, market.up])
        limits = np.concatenate([market.slot, market.down_latest, market.up_latest])
        classes, index = np.unique(np.column_stack([owners, limits]), axis=0, return_inverse=True)
        owner, ends = classes.T
        default, down, up = np.split(index.ravel(), [flights, flights + offers])
        count = len(classes)
        inner = np.flatnonzero(owner[:-1] == owner[1:])  # the classes that have a later one
        offered = np.setdiff1d(np.arange(count), default)

        executed = model.variables("executed", offers, upper=1, integer=True)
        assigned = model.variables("assigned", count, upper=1, integer=True)
        passed = model.variables("passed", len(inner), upper=1, integer=True)
        landed = model.landed(market.flights[owner], ends)
        lands_in = landed - landed[inner].sum_by(inner + 1, count)
        flow = assigned + passed.sum_by(inner, count) - passed.sum_by(inner + 1, count)
        chosen = executed.sum_by(down, count) + executed.sum_by(up, count)
        stays = landed[default] - model.landed(market.flights, market.slot - 1)
        model.require(assigned.sum_by(owner, flights) == 1, "one_class")
        model.require(flow == lands_in, "class_flow")
        model.require(assigned[offered] == chosen[offered], "offered_class")
        model.require(stays >= assigned[default], "default")
        return executed

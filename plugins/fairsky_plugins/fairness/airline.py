"""Metrics that treat airlines alike (thesis sections 2.4 and 2.5)."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from fairsky.plugins import Expr, Model, Order, Plan, Scope


class AirlineDelay:
    """How far the airlines' costs per flight lie from their mean."""

    name = "airline-delay"

    def measure(self, plan: Plan, scope: Scope) -> float:
        return _deviation(plan.airline_costs().values())

    def formulate(self, model: Model, scope: Scope) -> Expr:
        network = model.network
        costs = model.cost(np.arange(len(network.airline))).sum_by(network.airline, len(network.airlines))
        return _per_flight_deviation(model, costs, "cost")


class AirlineReversal:
    """How far the airlines' reversals per flight lie from their mean."""

    name = "airline-reversal"

    def measure(self, plan: Plan, scope: Scope) -> float:
        won: Counter[str] = Counter()
        for reversal in Order(scope).reversals(plan):
            won[reversal.airline] += reversal.pairs
        return _deviation(won[airline] / len(flights) for airline, flights in plan.scenario.by_airline.items())

    def formulate(self, model: Model, scope: Scope) -> Expr:
        """As in section 2.5, a reversal counts for the airline of the flight that goes ahead."""
        network = model.network
        won = Order(scope).count_passed(model).sum_by(network.airline, len(network.airlines))
        return _per_flight_deviation(model, won, "reversals")


def _deviation(per_flight: Iterable[float]) -> float:
    values = np.fromiter(per_flight, dtype=float)
    return float(np.abs(values - values.mean()).sum())


def _per_flight_deviation(model: Model, totals: Expr, name: str) -> Expr:
    """`sum |d_w - mean(d)|`, where `d_w` is an airline's total divided by its flights."""
    airlines, flights = model.network.airlines, np.bincount(model.network.airline)
    total = model.variables(f"airline_{name}", len(airlines), labels=lambda: airlines)
    model.require(total == totals, f"airline_{name}_total", lambda: airlines)
    scale = float(flights.mean())  # keeps the rows' coefficients near 1
    per_flight = total * (scale / flights)
    excess = per_flight - per_flight.sum() / len(airlines)
    distance = model.variables(f"{name}_distance", len(airlines), labels=lambda: airlines)
    model.require(excess <= distance, f"{name}_above_mean", lambda: airlines)
    model.require(-excess <= distance, f"{name}_below_mean", lambda: airlines)
    return distance.sum() / scale

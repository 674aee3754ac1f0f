"""Promises as values that JSON can hold, for a plan folder, a policy folder and the server's database alike."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.weather import Weather
from fairsky.domain.plan.hedge import Hedge
from fairsky.domain.plan.promises import Actual, Promises, Swap, Withdrawal

_RATES = ("calm", "ceilings", "known")
_APART = "\t"
"""Parts a key. No name holds a control character."""


def promises_to_data(promises: Promises) -> dict[str, Any]:
    """One entry for each promise, so that a small change to many of them is small to store."""
    data: dict[tuple[str, ...], Any] = {}
    for name, actual in promises.actuals.items():
        data["actual", name] = [time and time.isoformat() for time in actual]
    data |= {("withdrawal", name): list(withdrawal) for name, withdrawal in promises.withdrawals.items()}
    data |= {("swap", *swap): True for swap in sorted(promises.swaps)}
    data |= {("bargain", name): latest for name, latest in promises.bargains.items()}
    data |= {("unlinked", name): True for name in sorted(promises.unlinked)}
    if promises.longest_minutes:
        data["longest_minutes",] = promises.longest_minutes
    if hedge := promises.hedge:
        data["hedge",] = {
            "weather": {"set": hedge.weather.set, "options": dict(hedge.weather.options)},
            "reach": [list(resource) for resource in hedge.reach],
            **{part: [[*resource, *rate] for resource, rate in getattr(hedge, part).rows()] for part in _RATES},
        }
    return {_APART.join(key): value for key, value in data.items()}


def promises_from_data(data: Mapping[str, Any]) -> Promises:
    """The inverse of `promises_to_data`. Damaged data raises `KeyError`, `TypeError` or `ValueError`."""
    kinds: dict[str, list[Any]] = {kind: [] for kind in ("actual", "withdrawal", "swap", "bargain", "unlinked")}
    for key, value in data.items():
        if key not in ("hedge", "longest_minutes"):
            kind, *names = key.split(_APART)
            kinds[kind].append((*names, value))
    return Promises(
        actuals={name: Actual(*map(_time, times)) for name, times in kinds["actual"]},
        withdrawals={name: Withdrawal(*map(str, parts)) for name, parts in kinds["withdrawal"]},
        swaps=frozenset(_swap(first, second, side) for first, second, side, _ in kinds["swap"]),
        bargains={name: int(latest) for name, latest in kinds["bargain"]},
        hedge=_hedge(data["hedge"]) if "hedge" in data else None,
        unlinked=frozenset(name for name, _ in kinds["unlinked"]),
        longest_minutes=int(data.get("longest_minutes", 0)),
    )


def _time(text: str | None) -> datetime | None:
    if text is None:
        return None
    if (time := datetime.fromisoformat(text)).tzinfo is None:
        raise ValueError(f"the time {text} has no zone")
    return time


def _swap(first: str, second: str, side: str) -> Swap:
    if side not in ("arrival", "departure"):
        raise ValueError(f"a swap of {side} slots")
    return Swap(first, second, "arrival" if side == "arrival" else "departure")


def _hedge(data: Mapping[str, Any]) -> Hedge:
    rates = {
        part: Capacities.from_rows((Resource(name, kind), Rate(*map(int, rate))) for name, kind, *rate in data[part])
        for part in _RATES
    }
    return Hedge(Weather(**data["weather"]), tuple(Resource(*resource) for resource in data["reach"]), **rates)

"""Reads the options of a set, and collects all that is wrong with them."""

from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, TypeVar

from fairsky import InputError, Resource, Scenario
from fairsky.plugins import Fault, Spelling, suggestion

Value = TypeVar("Value")
_LONGEST_MINUTES = 2 * 24 * 60


class Options:
    """One table of options. `place` says where it is, such as "front plains, phase 2"."""

    def __init__(self, values: Mapping[str, Any], scenario: Scenario, place: str = "") -> None:
        self.values, self.scenario, self.place = values, scenario, place
        self.faults: list[Fault] = []

    def fault(self, key: str, cause: str) -> None:
        """Note that something is wrong with `key`."""
        self.faults.append(Fault(cause, field=", ".join(filter(None, [self.place, key]))))

    def finish(self) -> None:
        """Raise what was noted here and in the tables within."""
        if self.faults:
            raise InputError(*self.faults)

    def allow(self, *keys: str) -> None:
        """Note every key but these."""
        for key in self.values:
            if key not in keys:
                self.fault(key, f"does not belong here; the keys are {', '.join(keys)}")

    def read(self, key: str, parse: Callable[[Any], Value]) -> Value | None:
        """The value of `key`, or None if it is missing or `parse` raises a `ValueError`."""
        try:
            if key not in self.values:
                raise ValueError("is missing")
            return parse(self.values[key])
        except ValueError as error:
            self.fault(key, str(error))
            return None

    def tables(self, key: str) -> Iterator[tuple[str, "Options"]]:
        """Each table in the list `key`, with its name, or else its number."""
        for number, values in enumerate(self.read(key, _tables) or (), 1):
            name = str(values.get("name", number))
            inner = Options(values, self.scenario, ", ".join(filter(None, [self.place, f"{key} {name}"])))
            inner.faults = self.faults
            yield name, inner

    def resources(self) -> tuple[Resource, ...]:
        """Those of the `resources` that the scenario knows."""
        known = {str(resource): resource for resource in (*self.scenario.limitable, *self.scenario.capacities.rates)}
        names = dict.fromkeys(map(Spelling(known), map(str, self.read("resources", listed) or ())))
        for name in names:
            if name not in known:
                self.fault("resources", f"unknown resource {name}{suggestion(name, known)}")
        return tuple(known[name] for name in names if name in known)

    def need_capacity(self, resources: tuple[Resource, ...], start: int, end: int) -> None:
        """Note each resource that is unlimited all through `[start, end)`."""
        for resource in resources:
            rates = self.scenario.capacities.rates.get(resource, ())
            if start < end and not any(rate.start < end and start < rate.end for rate in rates):
                self.fault("resources", f"{resource} has no capacity at that time to take a share of")

    def periods(self, key: str, parse: Callable[[Any], int]) -> range | None:
        """The periods of an inclusive range, which may be written as a single value."""

        def both(value: Any) -> range:
            ends = listed(value)
            if len(ends) > 2:
                raise ValueError(f"must be a range, written as [least, most], not {value}")
            least, most = parse(ends[0]), parse(ends[-1])
            if least > most:
                raise ValueError(f"the range is reversed: {ends[0]} comes after {ends[-1]}")
            if (most - least) * self.scenario.period_minutes > _LONGEST_MINUTES:
                raise ValueError("the range is wider than two days")
            return range(least, most + 1)

        return self.read(key, both)

    def time(self, value: Any) -> int:
        """The period that holds a time. One without a zone is UTC."""
        try:
            time = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            raise ValueError(f"cannot read {value!r}; write it like 2008-04-22T18:00:00Z") from None
        return self.scenario.period(time if time.tzinfo else time.replace(tzinfo=UTC))

    def minutes(self, value: Any) -> int:
        """A length of time, in periods."""
        periods, rest = divmod(whole(value), self.scenario.period_minutes)
        if rest or value > _LONGEST_MINUTES:
            length = self.scenario.period_minutes
            raise ValueError(f"must be whole periods of {length} minutes, up to two days, not {value}")
        return periods


def listed(value: Any) -> list[Any]:
    """A list that is not empty. A single value stands for a list of one."""
    values = list(value) if isinstance(value, list | tuple) else [value]
    if not values:
        raise ValueError("is empty")
    return values


def whole(value: Any) -> int:
    """A whole number, 0 or more."""
    if not _is_number(value) or not 0 <= value < 2**30 or value % 1:
        raise ValueError(f"must be a whole number, 0 or more, not {value!r}")
    return int(value)


def fraction(value: Any) -> float:
    """A number from 0 to 1."""
    if not _is_number(value) or not 0 <= value <= 1:
        raise ValueError(f"must be between 0 and 1, not {value!r}")
    return float(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _tables(value: Any) -> list[Mapping[str, Any]]:
    tables = listed(value)
    if not all(isinstance(table, Mapping) for table in tables):
        raise ValueError("must be a list of tables")
    return tables

"""The difference between two plans, as compressed JSON. A program's first delta holds its whole scenario.

A delta has a key for each part that changed. `scenario` and `settings` are given whole. The others are tables, which
hold the rows that changed, with null for one that is gone. A program that has no plan yet is a plan without delays.
"""

import json
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple
from datetime import datetime
from itertools import compress
from operator import is_not
from typing import Any, NamedTuple, cast

from fairsky.domain.day.capacity import Capacities, Cell, Kind, Rate, Resource
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.flow import Flow
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.ledger import Ledger, Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.stored import promises_from_data, promises_to_data

Delta = dict[str, Any]
_NUMBERS = ("period_minutes", "max_delay_minutes", "airborne_cost", "epsilon", "cancellation_cost", "description")
_ABSENT = object()


class _Table(NamedTuple):
    of: Callable[[Plan], Mapping[str, Any]]
    write: Callable[[Any], Any] = lambda value: value
    read: Callable[[str, Any], Any] = lambda _, row: row


def _flight_row(flight: Flight) -> list[Any]:
    times = [time and time.isoformat() for time in (flight.departure, flight.arrival, flight.earliest)]
    return [
        *(flight.airline, flight.origin, flight.destination, *times),
        *(flight.previous, flight.turnaround_minutes, flight.route, flight.weight, flight.cancellation_cost),
        *flight.delay_cost,
    ]


def _flight(name: str, row: list[Any]) -> Flight:
    airline, origin, destination, leaves, lands, ready, previous, turnaround, route, weight, cost, *points = row
    departure, arrival, earliest = (time and datetime.fromisoformat(time) for time in (leaves, lands, ready))
    steps, curve = tuple(map(tuple, route)), tuple(map(tuple, points))
    return Flight(
        name,
        airline,
        origin,
        destination,
        departure,
        arrival,
        previous,
        turnaround,
        steps,
        weight,
        cost,
        earliest,
        curve,
    )


def _slot_row(slot: Slot) -> list[Any]:
    return [slot.airport, slot.period, slot.owner, slot.flight, slot.held]


def _slot(name: str, row: list[Any]) -> Slot:
    return Slot(name, *row)


_TABLES = {
    "flights": _Table(lambda plan: plan.scenario.by_name, _flight_row, _flight),
    "capacities": _Table(
        lambda plan: {str(resource): rates for resource, rates in plan.scenario.capacities.rates.items()},
        read=lambda _, rows: tuple(Rate(*row) for row in rows),
    ),
    "delays": _Table(lambda plan: plan.delays, lambda delays: delays or [], lambda _, row: tuple(row) or None),
    "slots": _Table(lambda plan: plan.ledger.slots, _slot_row, _slot),
    "departure_slots": _Table(lambda plan: plan.departures.slots, _slot_row, _slot),
    "promises": _Table(lambda plan: promises_to_data(plan.promises)),
    "onsets": _Table(lambda plan: {f"{cell[0]}@{cell[1]}": at for cell, at in plan.scenario.capacities.onsets.items()}),
    "cancelled_by": _Table(lambda plan: plan.cancelled_by),
    "notes": _Table(lambda plan: plan.notes),
}


def pack(data: Mapping[str, Any]) -> bytes:
    """JSON-like data as it is stored."""
    return zlib.compress(json.dumps(data, separators=(",", ":"), default=lambda number: number.item()).encode(), 3)


def unpack(stored: bytes) -> dict[str, Any]:
    """The inverse of `pack`."""
    return dict(json.loads(zlib.decompress(stored)))


def between(before: Plan | None, after: Plan) -> Delta:
    """What turns one plan, or nothing, into another. It is empty if they are the same."""
    old = _wholes(before) if before else {}
    delta = {part: value for part, value in _wholes(after).items() if value != old.get(part)}
    for part, table in _TABLES.items():
        earlier, later = table.of(before) if before else {}, table.of(after)
        if earlier is not later and (rows := _changed_rows(earlier, later, table.write)):
            delta[part] = rows
    return delta


def replay(plan: Plan | None, deltas: Iterable[Delta]) -> Plan:
    """The plan that some deltas lead to. It is built once, however many they are."""
    wholes: dict[str, Any] = {}
    tables: dict[str, dict[str, Any]] = {}
    for delta in deltas:
        for part, value in delta.items():
            if part not in _TABLES:
                wholes[part] = value
                continue
            if part not in tables:
                tables[part] = dict(_TABLES[part].of(plan)) if plan else {}
            _update(tables[part], value, _TABLES[part].read)

    def table(part: str) -> Mapping[str, Any]:
        return tables[part] if part in tables else _TABLES[part].of(plan) if plan else {}

    rebuilt = not plan or "scenario" in wholes or "flights" in tables
    wholes = (_wholes(plan) if plan else {}) | wholes
    scenario = plan.scenario if plan and not rebuilt else _scenario(wholes["scenario"], table("flights").values())
    if rebuilt or "capacities" in tables or "onsets" in tables:
        rates = {_resource(key): rates for key, rates in table("capacities").items()}
        scenario = scenario.with_capacities(Capacities(rates, {_cell(key): at for key, at in table("onsets").items()}))
    settings = Settings.from_dict(wholes["settings"])
    return Plan(
        *(scenario, table("delays"), settings, Ledger(table("slots")), table("cancelled_by"), table("notes")),
        promises=promises_from_data(table("promises")),
        departures=Ledger(table("departure_slots")),
    )


def _changed_rows(earlier: Mapping[str, Any], later: Mapping[str, Any], write: Callable[[Any], Any]) -> dict[str, Any]:
    """A small change leaves nearly every value the very same object, and those are passed over quickly."""
    keys, known = list(later), list(earlier)
    if keys[: len(known)] == known:
        keys = [*compress(keys, map(is_not, later.values(), earlier.values())), *keys[len(known) :]]
    rows = {key: write(later[key]) for key in keys if later[key] != earlier.get(key, _ABSENT)}
    if len(earlier) + sum(key not in earlier for key in rows) > len(later):
        rows |= dict.fromkeys(sorted(earlier.keys() - later.keys()))
    return rows


def _wholes(plan: Plan) -> Delta:
    scenario = {"start": plan.scenario.start.isoformat(), **{name: getattr(plan.scenario, name) for name in _NUMBERS}}
    scenario |= {"flows": [astuple(flow) for flow in plan.scenario.flows]} if plan.scenario.flows else {}
    return {"scenario": scenario, "settings": plan.settings.to_dict()}


def _update(table: dict[str, Any], rows: Mapping[str, Any], read: Callable[[str, Any], Any]) -> None:
    for key, row in rows.items():
        if row is None:
            del table[key]
        else:
            table[key] = read(key, row)


def _scenario(settings: Mapping[str, Any], flights: Iterable[Flight]) -> Scenario:
    start, flows = datetime.fromisoformat(settings["start"]), tuple(Flow(*row) for row in settings.get("flows", ()))
    return Scenario(**{**settings, "start": start, "flights": tuple(flights), "flows": flows})


def _cell(text: str) -> Cell:
    resource, _, period = text.rpartition("@")
    return _resource(resource), int(period)


def _resource(text: str) -> Resource:
    name, _, kind = text.rpartition(":")
    return Resource(name, cast(Kind, kind))

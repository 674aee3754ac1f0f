"""Queues at one airport, and random changes to any plan."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st

from fairsky.domain.audit.past import past_uses
from fairsky.domain.day.change import Change
from fairsky.stages.rbs import rbs
from tests.builders import at, flight, scenario


def queue(names, *more, rates=(), **settings):
    """The RBS plan of flights that are all due at ORD in period 4, in this order, where one lands in each period."""
    flights = [flight(name, 2, 4) for name in names.split()]
    flights = [replace(f, arrival=f.arrival + timedelta(seconds=rank)) for rank, f in enumerate(flights)]
    return rbs(scenario([*flights, *more], ("ORD:arrival", 1), *rates, **settings)).plan


def landings(plan):
    return {name: plan.landing(name) for name in plan.delays}


def slot(plan, name):
    return plan.ledger.by_flight[name].name


def open_slots(plan):
    """The period and owner of each open slot at ORD."""
    return sorted((s.period, s.owner) for s in plan.ledger.slots.values() if not s.flight and s.airport == "ORD")


def changes(plan):
    """A strategy for a few changes to a plan."""
    names = st.sampled_from(sorted(plan.delays))
    cancellations = st.builds(Change, names, st.sampled_from(["cancel", "cancel-leg"]))
    reports = st.builds(Change, names, st.just("earliest"), st.integers(0, 7).map(at))
    return st.lists(cancellations | reports, max_size=3)


def is_past(plan, cell):
    return plan.settings.program.now and cell[1] < plan.scenario.period(plan.settings.program.now)


def assert_ledger_is_sound(plan):
    assert plan.with_slots().departures.by_flight == plan.departures.by_flight
    assert all(slot.owner == plan.scenario.by_name[name].airline for name, slot in plan.departures.by_flight.items())
    slots = plan.ledger.slots.values()
    flown = {
        name: (plan.scenario.by_name[name], period) for name, period in landings(plan).items() if period is not None
    }
    expected = [(name, f.airline, f.destination, period) for name, (f, period) in flown.items()]
    assert sorted((s.flight, s.owner, s.airport, s.period) for s in slots if s.flight) == sorted(expected)
    assert not any(s.held and s.flight for s in slots)
    for cell, dealt in Counter(s.cell for s in (*slots, *plan.departures.slots.values())).items():
        capacity = plan.scenario.capacities.at(*cell)
        assert capacity is None or dealt <= capacity or past_uses(plan, [cell]) or is_past(plan, cell)

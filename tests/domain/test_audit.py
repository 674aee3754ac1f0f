from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky import Plan, Resource
from fairsky.domain.audit.rules import audit, violations
from fairsky.domain.day.traffic import Hotspot, hotspots, traffic
from fairsky.domain.errors import AuditError
from fairsky.domain.results.figures import airline_figures, figures
from tests.builders import at, flight, scenario

DAY = scenario(
    [
        flight("A1", 0, 4, route=(("S1", 0), ("S2", 10), ("S1", 30))),
        flight("A2", 5, 9, "ORD", "BOS", previous="A1"),
        flight("B1", 1, 5, route=(("S1", 0),), earliest=at(6)),
        flight("B2", 3, 7),
    ],
    ("ORD:arrival", 1),
    ("S1:sector", 1, 3, 4),
)
SOUND = {"A1": (0, 0, 0, 0), "A2": (0, 0), "B1": (3, 3), "B2": (0, 0)}
PLANS = st.fixed_dictionaries(
    {
        name: st.none() | st.lists(st.integers(0, 6), min_size=len(marks), max_size=len(marks)).map(sorted).map(tuple)
        for name, marks in DAY.marks.items()
    }
).map(lambda delays: Plan(DAY, delays))


def test_a_sound_plan_passes():
    assert violations(Plan(DAY, SOUND)) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B2": (1, 1)}, "ORD:arrival at 2030-06-01 02:00Z has 2 flights, 1 over"),
        ({"B1": (1, 1)}, "S1:sector at 2030-06-01 00:45Z has 2 flights"),
        ({"B2": (2, 0)}, "falls along its route"),
        ({"B2": (7, 7)}, "more than the longest delay"),
        ({"B2": (0, 0, 0)}, "3 delays for its 2 marks"),
        ({"B1": (0, 0)}, "before the earliest time"),
        ({"A1": (2, 2, 2, 2)}, "A2 leaves before the aircraft of A1 is ready"),
        ({"A1": None}, "its inbound flight A1 is cancelled"),
    ],
)
@pytest.mark.parametrize("whole", [True, False])
def test_a_broken_rule_withholds_the_plan(change, message, whole):
    with pytest.raises(AuditError, match=message):
        audit(Plan(DAY, SOUND | change), None if whole else change)


@given(PLANS)
def test_traffic_counts_the_cells_of_every_flown_flight(plan):
    flown = [(flight, delays) for flight in DAY.flights if (delays := plan.delays[flight.name])]
    assert traffic(DAY, plan.delays) == Counter(cell for each in flown for cell in DAY.cells(*each))


def test_hotspots_are_where_the_schedule_does_not_fit():
    assert hotspots(DAY) == [Hotspot(Resource("S1", "sector"), periods=1, excess=1, worst=3, demand=2, capacity=1)]


@given(PLANS)
def test_reversals_and_overtaking_are_counted_pair_by_pair(plan):
    landed = [(DAY.marks[name][-1], plan.landing(name)) for name in ("A1", "B1", "B2") if plan.delays[name]]
    gaps = [first[1] - then[1] for first, then in permutations(landed, 2) if first[0] < then[0] and then[1] < first[1]]
    assert (figures(plan)["reversals"], figures(plan)["overtaking"]) == (len(gaps), sum(gaps))


def test_each_airline_has_its_share_of_the_delay():
    shares = airline_figures(Plan(DAY, SOUND | {"A2": (1, 1), "B2": None}))
    assert shares["B"] == {"flights": 2, "cancelled": 1, "delay_minutes": 45, "delay_share": 0.75}

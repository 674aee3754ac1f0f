import pickle
from dataclasses import replace
from datetime import datetime

import pytest

from fairsky import InputError
from tests.builders import flight, scenario

ROUTE = (("S1", 0), ("S2", 30))


def test_a_flight_takes_each_sector_up_to_its_next_mark():
    day = scenario([flight("A1", 0, 4, route=ROUTE)])
    cells = [(str(resource), period) for resource, period in day.cells(day.flights[0], (1, 2, 2))]
    assert cells == [
        ("BOS:departure", 1),
        *(("S1:sector", period) for period in (1, 2, 3)),
        *(("S2:sector", period) for period in (4, 5)),
        ("ORD:arrival", 6),
    ]


def test_airborne_delay_costs_more_than_ground_delay():
    day = scenario([flight("A1", 0, 4, weight=3)], epsilon=1, cancellation_cost=50)
    assert [day.cost(day.flights[0], delays) for delays in ((2, 2), (0, 2), None)] == [12, 24, 50]


def test_slack_is_what_the_turnaround_leaves():
    day = scenario([flight("A1", 0, 4), flight("A2", 8, 12, previous="A1", turnaround_minutes=40)])
    assert day.slack(day.by_name["A2"]) == 2


def test_a_scenario_pickles_without_what_it_has_cached():
    day = scenario([flight("A1", 0, 4)], ("ORD:arrival", 1))
    assert day.marks
    copy = pickle.loads(pickle.dumps(day))
    assert copy == day
    assert "marks" not in vars(copy)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": ""}, "flight: a name must be text that is not empty"),
        ({"airline": "A\x1b[2J"}, "airline: .* holds a control character"),
        ({"origin": "X" * 201}, "origin: .* limit of 200 characters"),
        ({"departure": datetime(2030, 6, 1)}, "need a time zone"),
        ({"route": (("S 1", 0),)}, "holds a space"),
        ({"route": (("S1", 5),)}, "must be entered at minute 0"),
        ({"route": (*ROUTE, ("S3", 20))}, "go back in time"),
        ({"route": (*ROUTE, ("S3", 61))}, "enters S3 after it has landed"),
        ({"route": (("S1", 0),) * 201}, "limit of 200 sectors"),
        ({"previous": "A1"}, "loop of connections"),
        ({"turnaround_minutes": -1}, "negative turnaround"),
        ({"weight": float("nan")}, "weight"),
        ({"cancellation_cost": 1e300}, "cancellation_cost"),
    ],
)
def test_a_faulty_flight_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        scenario([replace(flight("A1", 0, 4), **change)])


@pytest.mark.parametrize(
    ("flights", "settings", "message"),
    [
        ([], {}, "at least one flight"),
        ([flight("A1", 0, 4)] * 500_001, {}, "limit of 500,000"),
        ([flight("A1", 0, 4), flight("A2", 60_000, 60_004)], {}, "A1 leaves on .* A2 lands on .* limit of 50,000"),
        ([flight("A1", 0, 4)], {"period_minutes": 1, "max_delay_minutes": 5001}, "limit of 5,000 periods"),
        (
            [flight(f"A{n}", 0, 4, route=(("S1", 0),) * 200) for n in range(200)],
            {"period_minutes": 1, "max_delay_minutes": 5000},
            "marks with 5,001 delays each",
        ),
        ([flight(f"A{n}", 0, 45_000, origin=f"X{n}") for n in range(1200)], {}, "1,201 resources in"),
        ([flight(f"A{n}", 0, 45_000, route=ROUTE) for n in range(1200)], {}, "spend in sectors"),
    ],
)
def test_a_scenario_past_a_limit_is_refused(flights, settings, message):
    with pytest.raises(InputError, match=message):
        scenario(flights, **settings)


def test_a_day_of_minutes_with_a_day_of_delay_is_within_the_limits():
    day = scenario([flight("A1", 0, 96)], period_minutes=1, max_delay_minutes=1440)
    assert day.horizon == range(2881)


def test_a_negative_capacity_is_refused():
    with pytest.raises(InputError, match="ORD:arrival has a negative capacity"):
        scenario([flight("A1", 0, 4)], ("ORD:arrival", -1))

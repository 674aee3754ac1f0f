import math
from dataclasses import replace

import pytest

import fairsky
from fairsky import Flow, InputError, Plan
from fairsky.domain.day.curve import cost_at
from fairsky.service.storage.delta import between, pack, replay, unpack
from tests.builders import flight, scenario

CREW = (10, 2), (30, 3), (30, 20), (50, 30.5)
PLAIN = scenario([flight("A1", 0, 2, weight=3), flight("B2", 0, 2)], ("ORD:arrival", 1), epsilon=1, airborne_cost=2.5)
OWN = replace(PLAIN, flights=[replace(PLAIN.flights[0], delay_cost=CREW), PLAIN.flights[1]], flows=[Flow("all")])


@pytest.mark.parametrize(
    ("curve", "minutes", "cost"),
    [
        (CREW, 0, 0),
        (CREW, 5, 1),
        (CREW, 30, 3),
        (CREW, 40, 25.25),
        (CREW, 70, 41),
        (CREW[:3], 50, 21),  # a last jump goes on at the slope before it
        (((0, 7),), 0, 0),
        (((0, 7),), 90, 7),
    ],
)
def test_a_curve_runs_straight_between_its_points(curve, minutes, cost):
    assert cost_at(curve, minutes) == pytest.approx(cost)


def test_a_curve_replaces_the_cost_of_landing_late_but_not_the_surcharge_in_the_air():
    assert OWN.cost(OWN.flights[0], (2, 2)) == 3
    assert OWN.cost(OWN.flights[0], (1, 2)) == 3 + 3 * 1.5 * (2**2 - 1**2)


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        (((10, 2), (20, 1)), "falls from 10:2 to 20:1"),
        (((10, -1),), "falls from 0:0 to 10:-1"),
        (((10, 2), (5, 3)), "goes back in time"),
        (((10, math.nan),), "is not finite"),
        (((1e-300, 1),), "rises by more than the limit"),
        ("10:2", "must be a tuple"),
    ],
)
def test_a_bad_curve_is_refused(curve, cause):
    with pytest.raises(InputError, match=f"the cost curve of A1 {cause}"):
        scenario([flight("A1", 0, 2, delay_cost=curve)])


@pytest.mark.parametrize("text", ["10:2 30:1", "10:inf", "10:2:3", "10"])
def test_a_bad_curve_in_a_file_is_refused_with_its_row(tmp_path, text):
    fairsky.save_scenario(OWN, tmp_path)
    table = tmp_path / "flights.csv"
    table.write_text(table.read_text().replace("10:2 30:3 30:20 50:30.5", text))
    with pytest.raises(InputError, match=r"flights\.csv, row 2, delay_cost"):
        fairsky.load(tmp_path)


def test_a_plan_folder_brings_its_curves_and_flows_to_a_scenario_that_lacks_them(tmp_path):
    fairsky.save(fairsky.rbs(OWN), tmp_path)
    assert fairsky.load_plan(tmp_path).scenario == fairsky.load_plan(tmp_path, PLAIN).scenario == OWN


def test_a_scenarios_own_curves_and_flows_come_first():
    newer = replace(OWN, flights=[replace(f, delay_cost=((5, 5),)) for f in OWN.flights], flows=[Flow("all", "BOS")])
    assert newer.amended_like(OWN, ()) == newer


def test_curves_and_flows_come_and_go_in_stored_revisions():
    before, stored = None, []
    for day in OWN, PLAIN, OWN:
        stored.append(pack(between(before, before := Plan(day, {}))))
        assert replay(None, map(unpack, stored)).scenario == day

import csv
import json
from itertools import pairwise, product

import pytest

from fairsky import InputError, Plan, load_plan
from fairsky.domain.audit.rules import violations
from fairsky.domain.results.figures import figures
from fairsky.files.day.scenario import save_scenario
from fairsky.jobs import Executor
from fairsky.research.frontier.curve import Point
from fairsky.research.frontier.search import fairest_within, frontier
from fairsky.research.frontier.weights import next_scale
from tests.builders import flight, scenario


@pytest.fixture(scope="module")
def day():
    """Each later flight is dearer to delay, so the cheapest plan lets all of them pass the first."""
    flights = [flight(f"A{n}", n, n + 4, weight=weight) for n, weight in enumerate([1, 2, 5, 16])]
    return scenario(flights, ("ORD:arrival", 1), ("ORD:arrival", 0, 4, 5), max_delay_minutes=60, epsilon=0)


@pytest.fixture(scope="module")
def every_plan(day):
    """The cost and reversals of every plan without cancellations."""
    names = list(day.by_name)
    plans = (Plan(day, {n: (d, d) for n, d in zip(names, each, strict=True)}) for each in product(range(5), repeat=4))
    return {(plan.cost, figures(plan)["reversals"]) for plan in plans if not violations(plan)}


@pytest.fixture(scope="module")
def here():
    with Executor(workers=0) as executor:
        yield executor


def test_the_frontier_runs_from_the_cheapest_plan_to_the_fairest(day, every_plan, here):
    curve = frontier(day, "reversal", executor=here, gap=0, method="monolithic")
    found = [(point.cost, point.figure) for point in curve.points]
    assert found == [(4, 3), (7, 2), (13, 1), (24, 0)]
    assert not any(
        c <= cost and f <= figure and (c, f) != (cost, figure) for cost, figure in found for c, f in every_plan
    )
    assert curve.status == "optimal"


def test_given_weights_are_used_and_equal_plans_are_listed_once(day, here):
    curve = frontier(day, weights=[100, 4, 200], executor=here, gap=0, method="monolithic")
    assert [(point.weight, point.figure) for point in curve.points] == [(0, 3), (4, 2), (100, 0)]


def test_a_day_without_unfairness_has_one_point(here):
    assert len(frontier(scenario([flight("A1", 0, 4)]), executor=here).points) == 1


def test_a_frontier_that_is_stopped_at_once_still_has_a_plan(day, here):
    curve = frontier(day, executor=here, stop=lambda: True)
    assert (curve.status, len(curve.points)) == ("interrupted", 1)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"metric": "kindness"}, "those installed are"),
        ({"weights": [1, -1]}, "0 or more"),
        ({"points": 1}, "2 points or more"),
        ({"fair_airports": "XXX"}, "unknown airport"),
    ],
)
def test_bad_choices_are_refused(day, here, choices, message):
    with pytest.raises(InputError, match=message):
        frontier(day, executor=here, **choices)


@pytest.mark.parametrize("extra", [0, 0.7, 0.75, 3, 6])
def test_the_fairest_plan_within_a_budget_is_found_and_its_bounds_hold(day, every_plan, extra):
    result = fairest_within(day, extra, gap=0, method="monolithic")
    facts, least = result.details["extra_cost"], min(every_plan)[0]
    fairest = min(figure for cost, figure in every_plan if cost <= (1 + extra) * least)
    assert result.plan.cost <= (1 + extra) * least
    assert facts["proven"]
    assert facts["figure_bound"] <= figures(result.plan)["reversals"] == facts["figure"] == fairest
    weight = result.plan.settings.fairness.get("reversal", 0)
    assert result.bound <= min(cost + weight * figure for cost, figure in every_plan) + 1e-6


def test_a_solve_that_found_nothing_does_not_rule_out_lower_weights():
    found = [Point(0, 100, 60, None), Point(5, 100, 60, None), Point(50, 120, 4, None)]
    assert 0 < next_scale(found, budget=110) < 5


def test_a_budget_that_could_not_be_proven_says_so(day):
    assert not fairest_within(day, 0.1, time_limit=0).details["extra_cost"]["proven"]


@pytest.mark.parametrize(("extra", "fairness"), [(-0.1, None), (float("nan"), None), (0.1, {"reversal": 0})])
def test_a_budget_that_means_nothing_is_refused(day, extra, fairness):
    with pytest.raises(InputError, match="extra cost"):
        fairest_within(day, extra, fairness=fairness)


def test_the_command_writes_a_table_and_a_plan_folder_for_each_row(day, cli, tmp_path):
    save_scenario(day, tmp_path / "day")
    done = cli("frontier", tmp_path / "day", "--out", tmp_path / "out", "--points", 3)
    assert done.exit_code == 0, done.output
    rows = list(csv.DictReader((tmp_path / "out/frontier.csv").read_text().splitlines()))
    assert len(rows) == json.loads((tmp_path / "out/summary.json").read_text())["points"] == 3
    assert all(
        float(a["cost"]) < float(b["cost"]) and float(a["figure"]) > float(b["figure"]) for a, b in pairwise(rows)
    )
    for row in rows:
        assert load_plan(tmp_path / "out/points" / row["point"]).cost == pytest.approx(float(row["cost"]))

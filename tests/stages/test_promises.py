"""What one stage promises, and a later one keeps."""

from dataclasses import replace
from itertools import product

import pytest

import fairsky
from fairsky import Change, InputWarning, Plan
from fairsky.domain.audit.promises import keeps
from fairsky.testing.enumeration import ways
from tests.builders import at, flight, scenario
from tests.stages.queues import landings, queue
from tests.theorems.examples import Reach, pick, randoms
from tests.trading import offer, planned
from tests.weather import phase, weather

EARLY = at(-4)
FOG = weather(phase(arrives=(5, 6), lasts=(2, 2)))


def broken(result):
    return [(each["kind"], each["airline"], *each["flights"]) for each in result.details["broken_promises"]]


def traded():
    """A gave up its dear flight's early landing for its cheap one's, which a plan of least cost would undo."""
    day = scenario([flight("A1", 2, 4, weight=5), flight("B1", 2, 4), flight("A2", 2, 4)], ("ORD:arrival", 1))
    return fairsky.trade(planned(day, B1=1, A2=2), [offer("o", "A1", 6, "A2", 4)]).plan


def swapped():
    day = scenario([flight("A1", 2, 4, weight=5), flight("B1", 2, 4), flight("A2", 2, 4)], ("ORD:arrival", 1))
    return fairsky.swap(planned(day, B1=1, A2=2), "A1", "A2").plan


LATER_STAGES = {
    "revise": lambda plan: fairsky.revise(plan, plan.scenario, EARLY, force=True, stability_cost=0).plan,
    "plan": lambda plan: fairsky.plan(plan.scenario, in_force=plan).plan,
    "monolithic": lambda plan: fairsky.plan(plan.scenario, in_force=plan, method="monolithic").plan,
    "fair": lambda plan: fairsky.plan(plan.scenario, in_force=plan, fairness={"airline-delay": 1}).plan,
    "rbs": lambda plan: fairsky.rbs(plan.scenario, in_force=plan).plan,
    "robust": lambda plan: fairsky.robust(plan.scenario, FOG, in_force=plan).plan,
    "adapt": lambda plan: fairsky.adapt(plan.scenario, FOG, in_force=plan).opening,
}


@pytest.mark.parametrize("stage", LATER_STAGES)
def test_a_bargain_and_a_swap_outlast_a_stage_that_would_gain_by_undoing_them(stage):
    assert LATER_STAGES[stage](traded()).landing("A2") == 4
    after = LATER_STAGES[stage](swapped())
    assert after.landing("A2") < after.landing("A1")


def test_a_plan_that_keeps_a_swap_is_the_best_that_does_and_has_a_true_bound():
    before = swapped()
    result = fairsky.plan(before.scenario, in_force=before, gap=0)
    assert landings(result.plan) == {"A2": 4, "A1": 5, "B1": 6}
    assert result.bound == pytest.approx(result.objective)


def test_a_bargain_goes_ahead_of_the_queue_and_gives_way_only_when_it_is_impossible():
    before = fairsky.trade(queue("A1 B1 A2 A3"), [offer("o", "A2", 9, "A3", 6)]).plan
    kept = fairsky.revise(before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/30m"])
    assert (kept.plan.landing("A3"), broken(kept)) == (6, [])
    lost = fairsky.revise(before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/45m"])
    assert broken(lost) == [("bargain", "A", "A3")]
    assert lost.sheets["broken_promises"].rows[0][3] == "A3 lands before 2030-06-01 01:45Z"
    assert landings(lost.plan) == {"A1": 7, "B1": 8, "A3": 9, "A2": 10}
    assert broken(fairsky.revise(lost.plan, before.scenario, EARLY)) == []


def test_compression_lets_no_flight_pass_the_one_that_its_airline_put_ahead():
    before = fairsky.swap(queue("B1 C1 A1", flight("A2", 4, 6)), "A1", "A2").plan
    after = fairsky.compress(before, [Change("B1", "cancel")]).plan
    assert landings(after) == {"B1": None, "C1": 4, "A2": 6, "A1": 7}


def test_a_trade_keeps_a_swap_unless_an_executed_offer_itself_reverses_it():
    day = scenario([flight("A1", 2, 4), flight("A2", 2, 4), flight("A9", 2, 4, destination="DEN")], ("ORD:arrival", 1))
    before = fairsky.swap(planned(day, A1=2, A2=4), "A1", "A2").plan
    modest = fairsky.trade(before, [offer("o", "A9", 5, "A1", 7)])
    assert (modest.plan.landing("A1"), broken(modest)) == (7, [])
    bold = fairsky.trade(before, [offer("o", "A9", 5, "A1", 5)])
    assert (bold.plan.landing("A1"), broken(bold)) == (4, [("swap", "A", "A2", "A1")])


@pytest.mark.parametrize("change", [Change("A2", "cancel"), Change("A2", "earliest", at(5))])
def test_an_airline_hears_when_its_own_report_ends_its_bargain(change):
    assert broken(fairsky.apply_changes(traded(), [change])) == [("bargain", "A", "A2")]


def fits_the_runway(plan):
    periods = [period for period in landings(plan).values() if period]
    return all(periods.count(period) <= plan.scenario.capacities.at(("ORD", "arrival"), period) for period in periods)


def test_the_fewest_promises_give_way_and_bargains_before_swaps():
    reach = Reach()
    for random in randoms(25):
        before = fairsky.swap(queue("A1 A2 B1 B2", max_delay_minutes=60), "A1", "A2").plan
        before = fairsky.trade(before, [offer("o", "B1", 8, "B2", 6)]).plan
        cuts = [
            f"ORD:arrival=0@{at(period):%H:%M}/15m" for period in random.choice(range(4, 9), 2, replace=False).tolist()
        ]
        now = at(pick(random, 0, 3, 4))
        result = fairsky.revise(before, before.scenario, now, cuts=cuts, notice_minutes=0)
        day, gone = result.plan.scenario, {name for name in before.delays if before.has_left(name, now)}

        def options(name, day=day, gone=gone, before=before, now=now):
            flown = list(filter(None, ways(day, day.by_name[name])))
            if name in gone:
                return [way for way in flown if way[0] == before.delays[name][0]]
            return [None, *(way for way in flown if way[0] == way[-1] and at(2 + way[0]) >= now)]

        plans = (Plan(day, dict(zip(day.by_name, each, strict=True))) for each in product(*map(options, day.by_name)))
        promises = sorted(before.promises.to_airlines(), key=lambda promise: promise.kind, reverse=True)
        fewest = min([not keeps(plan, each) for each in promises] for plan in plans if fits_the_runway(plan))
        assert [each.kind in [kind for kind, *_ in broken(result)] for each in promises] == fewest
        reach.count(bargain=fewest[1], none=not any(fewest))
    reach.require(bargain=2, none=5)


def test_a_swap_gives_way_when_the_flight_behind_has_landed():
    day = scenario([flight("A1", 0, 4), flight("A2", 3, 4, origin="DEN")], ("ORD:arrival", 1), max_delay_minutes=60)
    before = fairsky.swap(planned(day, A2=1), "A1", "A2").plan
    held = fairsky.revise(before, day, at(2), cuts=["DEN:departure=0@00:45/30m"])
    assert (landings(held.plan), broken(held)) == ({"A2": 6, "A1": 7}, [])
    lost = fairsky.revise(before, day, at(2), cuts=["DEN:departure=0@00:45/60m"])
    assert (landings(lost.plan), broken(lost)) == ({"A1": 5, "A2": 8}, [("swap", "A", "A2", "A1")])


def foggy():
    day = scenario([flight(f"A{lands}", lands - 1, lands) for lands in (4, 5, 6)], ("ORD:arrival", 1))
    return day, fairsky.robust(day, FOG).plan


def test_a_revision_stays_safe_from_the_weather_until_it_is_dropped(tmp_path):
    day, before = foggy()
    assert landings(before) == {"A4": 4, "A5": 8, "A6": 9}
    fairsky.save(fairsky.Result(before, "feasible", before.cost), tmp_path / "plan")
    before = fairsky.load_plan(tmp_path / "plan")
    assert before.known_scenario == day
    assert fairsky.revise(before, day, EARLY).plan == before
    assert fairsky.revise(before, day, EARLY, cuts=["BOS:departure=3/15m"]).plan.delays == before.delays
    dropped = fairsky.revise(before, day, EARLY, keep_weather=False)
    assert (dropped.plan.cost, broken(dropped)) == (0, [("weather", "")])


def test_outcomes_that_the_past_rules_out_no_longer_hold_flights():
    day, before = foggy()
    came_early = fairsky.revise(before, day, at(6), cuts=["ORD:arrival=0@01:15/30m"], notice_minutes=0)
    assert (landings(came_early.plan), broken(came_early)) == ({"A4": 4, "A5": 7, "A6": 8}, [])
    not_yet = fairsky.revise(before, day, at(6), notice_minutes=0, force=True)
    assert landings(not_yet.plan) == landings(before)


def test_the_weather_gives_way_before_a_bargain():
    day = scenario([flight("A1", 2, 4), flight("A2", 2, 4)], ("ORD:arrival", 1), max_delay_minutes=120)
    before = fairsky.robust(day, FOG).plan
    first, second = sorted(before.delays, key=before.landing)
    before = fairsky.trade(before, [offer("o", first, 9, second, 7)]).plan
    result = fairsky.revise(before, day, EARLY, cuts=["ORD:arrival=0@01:00/15m"])
    assert (landings(result.plan), broken(result)) == ({second: 5, first: 8}, [("weather", "")])
    assert result.status != "overloaded"


def test_a_new_allocation_keeps_the_fairness_or_says_that_it_does_not():
    day = scenario([flight("A1", 2, 4), flight("B1", 3, 5)])
    before = fairsky.plan(day, fairness={"reversal": 3}, fair_airports=["ORD"]).plan
    assert fairsky.plan(day, in_force=before).plan.settings == before.settings
    assert broken(fairsky.plan(day, in_force=before, fairness={})) == [("fairness", "")]


def test_the_clock_never_runs_back():
    before = fairsky.apply_changes(queue("A1 B1 C1 D1"), [Change("D1", "cancel")], now=at(4)).plan
    with pytest.warns(InputWarning, match="has already reached 2030-06-01 01:00"):
        after = fairsky.revise(before, replace(before.scenario, capacities=fairsky.Capacities()), EARLY).plan
    assert landings(after) == {"A1": 4, "B1": 5, "C1": 6, "D1": None}


@pytest.mark.parametrize("fairness", [{"airline-delay": 20}, {"reversal": 20}, {"overtaking": 20}])
@pytest.mark.parametrize("change", [Change("A1", "cancel"), Change("A1", "earliest", at(9))], ids=["cancel", "late"])
def test_an_airlines_own_report_makes_no_rival_later_in_a_fair_revision(fairness, change):
    day = scenario([flight("A1", 2, 4), flight("B1", 3, 5), flight("A2", 4, 6), flight("B2", 5, 7)], ("ORD:arrival", 1))
    before = fairsky.apply_changes(fairsky.plan(day, fairness=fairness).plan, [change]).plan
    assert fairsky.revise(before, day, EARLY, force=True).plan.delays == before.delays
    assert fairsky.plan(day, in_force=before).plan.delays == before.delays


def test_the_gap_of_a_revision_is_judged_on_what_can_still_be_changed():
    flights = [flight("A1", 2, 4), flight("B1", 2, 4), flight("C1", 2, 4, destination="DEN", cancellation_cost=1e6)]
    day = scenario(flights, ("ORD:arrival", 1), epsilon=0)
    before = fairsky.rbs(day, cuts=["ORD:arrival=0@01:00/45m"]).plan
    result = fairsky.revise(fairsky.apply_changes(before, [Change("C1", "cancel")]).plan, day, EARLY)
    assert {result.plan.landing(name) for name in ("A1", "B1")} == {4, 5}
    assert [result.details["revision"][name] for name in ("objective", "sunk_cost")] == pytest.approx([1, 1e6])


def test_with_no_time_to_search_a_bargain_gives_way_rather_than_a_capacity():
    before = fairsky.trade(queue("A1 A2 B1 B2"), [offer("a", "A1", 9, "A2", 4), offer("b", "B1", 9, "B2", 5)]).plan
    result = fairsky.revise(before, before.scenario, EARLY, cuts=["ORD:arrival=0@01:00/15m"], time_limit=0)
    assert (result.status, broken(result)) == ("time-limit", [("bargain", "A", "A2")])


def test_a_swap_gives_way_rather_than_cancel_the_flight_behind():
    day = scenario([flight("A1", 2, 4), flight("A2", 3, 5, origin="DEN")], ("ORD:arrival", 1), max_delay_minutes=45)
    before = fairsky.swap(planned(day, A1=1, A2=1), "A1", "A2").plan
    result = fairsky.revise(before, day, EARLY, cuts=["DEN:departure=0@00:45/30m", "ORD:arrival=0@02:00/15m"])
    assert (landings(result.plan), broken(result)) == ({"A1": 4, "A2": 7}, [("swap", "A", "A2", "A1")])

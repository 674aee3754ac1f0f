import pickle
from dataclasses import replace

import pytest

from fairsky import InputError, trade
from fairsky.domain.day.program import Program
from fairsky.domain.errors import AuditError, PluginError
from fairsky.domain.plan.settings import Scope, Settings
from fairsky.domain.results.reasons import reason
from tests.builders import at, flight, scenario
from tests.trading import executed, offer, one_free_slot, open_sky, planned, two_hubs


def counts(result):
    return {airline: trades for airline, _, trades, *_ in result.sheets["accounts"].rows}


def under(plan, **program):
    return replace(plan, settings=Settings(program=Program(**program)))


@pytest.mark.parametrize("model", ["vossen-ball", "monotone"])
def test_two_airlines_trade_across_airports_where_neither_could_alone(model):
    plan, offers = two_hubs()
    result = trade(plan, offers, model=model)
    assert executed(result) == ["a", "b"]
    assert result.plan.delays == {"A1": (0, 0), "B1": (2, 2), "A2": (2, 2), "B2": (0, 0)}
    assert (result.status, result.details["trades"], result.details["trades_bound"]) == ("optimal", 2, 2)
    assert executed(trade(plan, offers[:1], model=model)) == []


def test_each_airline_learns_what_ran_and_its_account():
    plan, offers = one_free_slot()
    sheets = pickle.loads(pickle.dumps(trade(plan, [*offers, offer("never", "B9", 5, "B1", 3)]))).sheets
    assert sheets["trades"].rows == [("a2", "A", "A9", 0, "A2", 45)]
    assert sheets["accounts"].rows == [("A", 2, 1, 60, 15, 3, 4), ("B", 2, 0, 30, 30, 1, 1)]
    assert {name: why for name, _, why in sheets["untraded"].rows} == {
        "a1": "not in the best set of trades found",
        "b1": "not in the best set of trades found",
        "never": "B1 cannot be ready to land by its limit",
    }
    assert [row[:3] for row in sheets["moves"].rows] == [("A2", "A", "earlier")]


def test_the_slots_change_hands_and_the_reason_names_no_offer():
    plan, offers = two_hubs()
    traded = trade(plan, offers).plan
    assert traded.ledger.by_flight["A1"] == plan.ledger.by_flight["B1"]._replace(owner="A", flight="A1")
    assert traded.ledger.slots.keys() == plan.ledger.slots.keys()
    assert reason(traded, traded.scenario.by_name["B1"]) == "moved in a trade that its airline offered"


def test_a_trade_never_delays_the_next_leg_of_the_aircraft():
    assert executed(trade(*two_hubs(flight("B3", 5, 9, "ORD", "BOS", previous="B1")))) == []
    assert executed(trade(*two_hubs(flight("B3", 6, 9, "ORD", "BOS", previous="B1")))) == ["a", "b"]


def test_an_offer_can_depend_on_one_for_its_inbound_flight():
    flights = [
        flight("A1", 0, 4),
        flight("A2", 4, 8, "ORD", "BOS", previous="A1"),
        flight("A8", 0, 4),
        flight("A9", 0, 4),
    ]
    plan, offers = (
        planned(scenario(flights), A1=2, A2=2),
        [offer("in", "A8", 5, "A1", 5), offer("on", "A9", 5, "A2", 8)],
    )
    assert executed(trade(plan, offers)) == ["in", "on"]
    assert executed(trade(plan, offers[1:])) == []


def test_pinning_only_landings_lets_a_bystander_hold_in_the_air():
    flights = [flight("A1", 1, 4), flight("A9", 0, 4, "DEN"), flight("C1", 0, 5, destination="DEN")]
    plan = planned(scenario(flights, ("BOS:departure", 1)), A1=2, C1=1)
    offers = [offer("a", "A9", 5, "A1", 4)]
    assert executed(trade(plan, offers)) == []
    result = trade(plan, offers, pin="landing")
    assert (executed(result), result.plan.delays["C1"]) == (["a"], (0, 1))
    assert executed(trade(under(plan, exempt=("C1",)), offers, pin="landing")) == []


def test_equal_gives_each_airline_that_made_offers_the_same_count():
    plan, offers = open_sky(A=3, B=2, C=1)
    assert counts(trade(plan, offers, objective="equal")) == {"A": 1, "B": 1, "C": 1}
    assert counts(trade(plan, offers[:5], objective="equal")) == {"A": 2, "B": 2, "C": 0}


@pytest.mark.parametrize("objective", ["equal", "balanced"])
@pytest.mark.parametrize("closed", [False, True], ids=["before its schedule", "into a closure"])
def test_an_airline_that_cannot_trade_is_left_out_of_the_count(objective, closed):
    plan, offers = open_sky(A=2, B=2)
    flights = [*plan.scenario.flights, *(flight(name, 0, 4, destination="DEN") for name in ("Cd", "Cu"))]
    day = scenario(flights, ("DEN:arrival", 0, 4, 6))
    plan = planned(day, Cd=2, Cu=2, **{each.up_flight: 2 for each in offers})
    result = trade(
        plan, [*offers, offer("C0", "Cd", 7, "Cu", 5 if closed else 3)], objective=objective, deviation_weight=2
    )
    assert counts(result) == {"A": 2, "B": 2, "C": 0}
    assert (result.details["trading"]["score"], result.details["trading"]["left_out"]) == (4, ["C"])


@pytest.mark.parametrize("stuck", [{"delay": 6}, {"frozen": ("A0d",)}, {"now": at(1)}])
def test_an_offer_that_concedes_nothing_is_not_executed(stuck):
    plan, _ = open_sky(A=1)
    plan = planned(plan.scenario, A0u=2, A0d=stuck.pop("delay", 0))
    result = trade(under(plan, **stuck), [offer("empty", "A0d", 12, "A0u", 5)])
    assert result.plan.delays == plan.delays
    assert result.sheets["untraded"].rows[0][2].endswith("so the offer concedes nothing")


@pytest.mark.parametrize(("weight", "trades_of_a"), [(0, 4), (0.9, 4), (1.1, 1)])
def test_the_deviation_weight_prices_a_lead(weight, trades_of_a):
    result = trade(*open_sky(A=4, B=1), objective="balanced", deviation_weight=weight)
    assert counts(result) == {"A": trades_of_a, "B": 1}


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_values_rank_an_airlines_own_offers_and_inflating_them_gains_nothing(scale):
    plan, (a1, a2, b1) = one_free_slot()
    own = [replace(a1, value=5 * scale), replace(a2, value=2 * scale)]
    assert executed(trade(plan, own, objective="value")) == ["a1"]
    assert executed(trade(plan, [*own, b1], objective="value")) == ["b1"]  # a tie in value, and B1 saves more delay


@pytest.mark.parametrize(("cap", "airports", "trades"), [(0, None, 0), (1, None, 1), (0, ("DEN",), 1)])
def test_new_reversals_are_capped_where_order_counts(cap, airports, trades):
    day = scenario([flight("B1", 0, 3), flight("A1", 0, 4), flight("A9", 0, 4, destination="DEN")])
    plan = replace(planned(day, B1=2, A1=2), settings=Settings(scope=Scope(airports)))
    result = trade(plan, [offer("a", "A9", 5, "A1", 4)], max_new_reversals=cap)
    assert (result.details["trades"], result.details["trading"]["new_reversals"]) == (trades, cap)


@pytest.mark.parametrize("frozen", ["A1", "B1"])
def test_a_frozen_flight_does_not_move(frozen):
    plan, offers = two_hubs()
    assert trade(under(plan, frozen=(frozen,)), offers).plan.delays == plan.delays


def test_no_flight_is_moved_into_the_past():
    plan = planned(scenario([flight("A0u", 0, 4), flight("A0d", 3, 4)]), A0u=2)
    offers = [offer("A0", "A0d", 5, "A0u", 5)]
    assert trade(under(plan, now=at(1)), offers).plan.delays["A0u"] == (1, 1)
    assert executed(trade(under(plan, now=at(2)), offers)) == []


def test_a_held_slot_is_not_taken():
    plan, offers = one_free_slot()
    held = plan.ledger.by_flight["A1"]._replace(name="held", period=4, flight=None, held=True)
    assert executed(trade(replace(plan, ledger=plan.ledger.updated([held])), offers)) == []


@pytest.mark.parametrize(
    ("control", "status"), [({"time_limit": 0}, "time-limit"), ({"stop": lambda: True}, "interrupted")]
)
def test_stopping_leaves_the_plan_and_a_true_bound(control, status):
    plan, offers = two_hubs()
    result = trade(plan, offers, **control)
    assert (result.status, result.plan.delays, result.bound) == (status, plan.delays, None)
    assert (result.details["trades"], result.details["trades_bound"]) == (0, 2)


def test_the_bound_is_given_only_where_it_bounds_the_objective():
    plan, offers = two_hubs()
    plain, fair = trade(plan, offers), trade(replace(plan, settings=Settings({"reversal": 10})), offers)
    assert plain.bound == pytest.approx(plain.plan.cost)
    assert (fair.status, fair.bound, fair.gap) == ("optimal", None, None)


@pytest.mark.parametrize("objective", ["most", "equal", "balanced", "value"])
def test_no_offers_change_nothing(objective):
    plan, _ = two_hubs()
    result = trade(plan, [], objective=objective)
    assert (result.status, result.plan.delays, result.details["trades"]) == ("optimal", plan.delays, 0)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"model": "auction"}, "those installed are: .*monotone"),
        ({"objective": "best"}, "objective: must be one of most, equal"),
        ({"pin": "nothing"}, "pin: must be one of"),
        ({"deviation_weight": float("nan")}, "deviation_weight: must be between"),
        ({"max_new_reversals": -1}, "max_new_reversals: must be between"),
        ({"gap": -1}, "gap: must be 0 or more"),
    ],
)
def test_a_bad_choice_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        trade(*two_hubs(), **choice)


def test_a_base_plan_that_does_not_fit_is_refused():
    plan, offers = two_hubs()
    with pytest.raises(InputError, match=r"does not fit its scenario: ORD:arrival .* over its capacity"):
        trade(plan.moved({"A1": (0, 0)}), offers)


class Faulty:
    name = "faulty"

    def __init__(self, formulate):
        self.formulate = formulate


@pytest.mark.parametrize(
    ("formulate", "error", "message"),
    [
        (lambda model, market: 1 / 0, PluginError, "faulty failed: ZeroDivisionError"),
        (lambda model, market: None, PluginError, "faulty must return an expression for each offer"),
        (
            lambda model, market: model.variables("o", len(market), upper=1),
            AuditError,
            "faulty .*\n.* misses its limit",
        ),
    ],
)
def test_a_faulty_model_is_named_and_yields_no_plan(formulate, error, message):
    with pytest.raises(error, match=message):
        trade(*one_free_slot(), model=Faulty(formulate))


def test_ctrl_c_between_solves_leaves_the_plan():
    def interrupt(model, market):
        raise KeyboardInterrupt

    plan, offers = two_hubs()
    result = trade(plan, offers, model=Faulty(interrupt))
    assert (result.status, result.plan.delays) == ("interrupted", plan.delays)

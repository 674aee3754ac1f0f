import queue

import pytest

from fairsky.service.solving import runner
from fairsky_client.v1 import plan_pb2
from fairsky_client.v1.trading_pb2 import OfferState
from tests.service.wire import HOUR, PATIENCE, SWAP_A, SWAP_B, offer, queue_day, refused


@pytest.fixture
def offered(authority, day):
    """Open a round under some rules, in which A and B make the two offers that trade with each other."""

    def begin(duration=HOUR, **rules):
        authority.OpenRound(program=day.name, duration=duration, rules=rules)
        day.a.SubmitOffers(program=day.name, offers=[SWAP_A])
        day.b.SubmitOffers(program=day.name, offers=[SWAP_B])

    return begin


def fates(caller, name):
    return [OfferState.Name(each.state).removeprefix("OFFER_STATE_") for each in caller.ListOffers(program=name).offers]


@pytest.mark.parametrize("model", ["", "monotone"])
def test_a_round_trades_and_each_airline_learns_its_own_outcome(authority, day, offered, model):
    offered(model=model)
    assert authority.revision(day.name) == 2
    authority.solve("ClearRound", day.name)
    plan, cleared = authority.plan(day.name), day.b.GetRound(program=day.name).round
    assert [plan.landing(name) for name in ("B1", "A1", "A2", "A3", "B2", "B3")] == [4, 5, 6, 7, 8, 9]
    assert (cleared.trades, cleared.offers, cleared.cleared_revision, cleared.operation) == (2, 1, 3, "")
    assert [(each.airline, each.trades, each.delay_after.seconds) for each in cleared.accounts] == [("B", 1, 8100)]
    assert (fates(day.a, day.name), fates(authority, day.name)) == (["EXECUTED"], ["EXECUTED"] * 2)


def test_a_round_clears_by_itself_at_its_deadline(authority, day):
    watch = day.a.WatchProgram(program=day.name)
    next(watch)
    authority.OpenRound(program=day.name, duration={"nanos": 10**8})
    kinds = [plan_pb2.EventKind.Name(next(watch).event.kind) for _ in range(3)]
    assert kinds == [f"EVENT_KIND_ROUND_{step}" for step in ("OPENED", "CLOSED", "CLEARED")]
    with refused("FAILED_PRECONDITION", "has closed"):
        day.a.SubmitOffers(program=day.name, offers=[SWAP_A])
    assert authority.OpenRound(program=day.name, duration=HOUR).round.number == 2


def test_an_offer_that_a_later_change_spoiled_lapses_and_blocks_nothing(authority, day, offered):
    offered()
    day.a.SubmitOffers(program=day.name, offers=[offer("spoiled", "A2", 9, "A3", 6)])
    day.a.CancelFlights(program=day.name, flights=["A2"])
    authority.solve("ClearRound", day.name)
    assert fates(day.a, day.name) == ["EXECUTED", "LAPSED"]
    assert "A2 is cancelled" in day.a.ListOffers(program=day.name).offers[1].reason


def test_a_withdrawn_offer_does_not_trade(authority, day, offered):
    offered()
    day.a.WithdrawOffers(program=day.name, offers=["mine"])
    authority.solve("ClearRound", day.name)
    assert (fates(day.a, day.name), fates(day.b, day.name), authority.revision(day.name)) == ([], ["DECLINED"], 2)


def test_the_authority_may_inspect_trades_before_they_are_made(authority, day, offered):
    offered()
    first = authority.solve("ClearRound", day.name, publish=False)
    assert (first.results[0].summary["trades"], fates(day.a, day.name)) == (2, ["PENDING"])
    second = authority.solve("ClearRound", day.name, publish=False)
    with refused("FAILED_PRECONDITION", "a later operation"):
        authority.PublishResult(operation=first.id)
    assert authority.PublishResult(operation=second.id).event.round == 1
    assert fates(day.a, day.name) == ["EXECUTED"]
    with refused("FAILED_PRECONDITION", "has cleared"):
        authority.ClearRound(program=day.name)


def test_clearing_starts_again_when_the_plan_changes_under_it(authority, day, offered, gate):
    offered(model="stall")
    started = authority.ClearRound(program=day.name, options={"publish": True})
    gate.waiting()
    day.b.CancelFlights(program=day.name, flights=["B3"])
    gate.open()
    assert (authority.finish(started).attempts, authority.finish(started).published_revision) == (2, 4)
    assert (authority.plan(day.name).landing("B3"), fates(day.b, day.name)) == (None, ["EXECUTED"])


def test_an_airline_cannot_put_off_a_round_for_ever(embed, monkeypatch):
    authority, begun, go_on, work = embed(), queue.SimpleQueue(), queue.SimpleQueue(), runner.work
    authority.rationed("day", queue_day())

    def paused(*args, **control):
        begun.put(None)
        go_on.get(timeout=PATIENCE)
        return work(*args, **control)

    monkeypatch.setattr(runner, "work", paused)
    a = authority.airline("A")
    authority.OpenRound(program="day", duration={"nanos": 10**6})
    for flight in "A1", "A2":
        begun.get(timeout=PATIENCE)
        a.CancelFlights(program="day", flights=[flight])
        go_on.put(None)
    begun.get(timeout=PATIENCE)
    with refused("UNAVAILABLE", "held still"):
        a.CancelFlights(program="day", flights=["A3"])
    go_on.put(None)
    a.reaches("day", "CLEARED")
    assert a.CancelFlights(program="day", flights=["A3"]).revision == 5


def test_a_cancelled_clearing_fails_its_round_and_can_be_tried_again(authority, day, offered, gate):
    offered(model="stall")
    started = authority.ClearRound(program=day.name, options={"publish": True})
    gate.waiting()
    authority.CancelOperation(operation=started.operation.id)
    gate.open()
    day.a.reaches(day.name, "FAILED")
    assert authority.solve("ClearRound", day.name).published_revision == 3


def test_bad_offers_are_named_by_position_and_none_is_kept(authority, day):
    authority.OpenRound(program=day.name, duration=HOUR)
    offers = [SWAP_A, offer("x", "A1", 5, "A9", 4), offer("y", "A1", 4, "A2", 5), SWAP_A, {**SWAP_A, "name": "\0"}]
    with refused("INVALID_ARGUMENT") as violations:
        day.a.SubmitOffers(program=day.name, offers=offers)
    assert list(violations) == ["offers[1].up_flight", "offers[2].down_latest", "offers[3].name", "offers[4].name"]
    for foreign in SWAP_B, {**SWAP_B, "airline": "B"}:
        with refused("PERMISSION_DENIED"):
            day.a.SubmitOffers(program=day.name, offers=[foreign])
    assert day.a.SubmitOffers(program=day.name, offers=[SWAP_A], validate_only=True).round == 1
    assert fates(authority, day.name) == []


def test_offers_are_read_in_pages(authority, day):
    authority.OpenRound(program=day.name, duration=HOUR)
    day.a.SubmitOffers(program=day.name, offers=[{**SWAP_A, "name": name} for name in "cab"])
    first = day.a.ListOffers(program=day.name, page_size=2)
    second = day.a.ListOffers(program=day.name, page_size=2, page_token=first.next_page_token)
    assert ([each.name for each in (*first.offers, *second.offers)], second.next_page_token) == (["a", "b", "c"], "")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({}, "deadline"),
        ({"deadline": {"seconds": 1}}, "deadline"),
        ({"duration": HOUR, "rules": {"model": "auction"}}, "rules"),
        ({"duration": HOUR, "rules": {"deviation_weight": 1e9}}, "rules.deviation_weight"),
        ({"duration": HOUR, "rules": {"objective": 17}}, "rules.objective"),
    ],
)
def test_a_round_that_could_not_clear_does_not_open(authority, day, fields, field):
    with refused("INVALID_ARGUMENT") as violations:
        authority.OpenRound(program=day.name, **fields)
    assert list(violations) == [field]


def test_one_round_is_open_at_a_time(authority, day):
    authority.OpenRound(program=day.name, duration=HOUR)
    with refused("FAILED_PRECONDITION", "still open"):
        authority.OpenRound(program=day.name, duration=HOUR)

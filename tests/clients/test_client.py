"""The Python client against a real server."""

import asyncio
from datetime import timedelta

import pytest

import fairsky
from fairsky.files.day.scenario import save_scenario
from fairsky.service.launch import launch
from fairsky_client import AsyncClient, Client, Offer, errors
from fairsky_client.records import Capacity, Change, ControlScope, Flight, TradingRules
from tests.builders import at, flight, scenario

OFFER_A, OFFER_B = Offer("a", "A1", at(9), "A4", at(10)), Offer("b", "B3", at(11), "B2", at(8))
SOON = timedelta(minutes=5)


def order(client, program, **which):
    return [slot.flight for slot in client.slots(program, **which)]


def test_a_plan_reads_back_in_python_s_own_types(authority, program):
    last = authority.flights(program, airline="A")[-1]
    assert (last.name, last.status, last.slot) == ("A4", "flown", "ORD.010245A")
    assert (last.arrival_delay, last.controlled_arrival - last.arrival) == (timedelta(minutes=45),) * 2
    assert authority.program(program).totals.delay == timedelta(minutes=90)
    assert authority.program(program, revision=1).totals is None
    assert authority.programs()[program] == 2
    assert [row.capacity for row in authority.capacities(program)] == [1]


def test_the_national_day_goes_up_is_planned_and_comes_back(shared, authority, name):
    authority.upload(name, shared / "scenarios/national")
    totals = authority.wait(authority.rbs(name, publish=True)).results[0].totals
    flights = authority.flights(name)
    authority.delete(name)
    assert len({each.name for each in flights}) == totals.flights == 19_641
    assert sum((each.arrival_delay for each in flights if each.status == "flown"), timedelta()) == totals.delay


def test_a_result_is_inspected_before_it_is_published(authority, program, tmp_path):
    done = authority.wait(
        authority.optimize(program, fairness={"reversal": 1}, cuts=["ORD:arrival=2"], fair_airports=1)
    )
    assert (done.results[0].status, done.results[0].totals.delay) == ("optimal", timedelta(minutes=30))
    assert len({slot.time for slot in authority.slots(program, operation=done.id) if slot.flight}) == 2
    assert authority.program(program).revision == 2
    assert authority.publish(done).revision == 3
    assert fairsky.load_plan(authority.download(program, tmp_path)).cost == pytest.approx(done.results[0].objective)
    assert [each.action for each in authority.operations(program)] == ["Optimize", "RationBySchedule"]
    assert authority.operation(done).published_revision == 3


def test_an_airline_cancels_substitutes_and_holds(airlines, authority, program):
    a = airlines["A"]
    first, last = a.slots(program, airline="A")
    assert a.cancel(program, "A1", validate_only=True).event.moved == 1
    assert a.cancel(program, "A1").revision == 3
    (move,) = a.substitute(program, {"A4": first.name}).event.moves
    assert (move.slot_before, move.slot_after) == (last.name, first.name)
    a.hold(program, last.name)
    assert [(slot.flight, slot.held) for slot in a.slots(program, airline="A")] == [("A4", False), ("", True)]
    a.apply_changes(program, [Change("A4", "earliest", at(11))])
    assert order(a, program) == ["B2", "B3", "", "A4"]
    authority.freeze(program, "A4")
    assert [event.actor for event in a.history(program)][-2:] == ["A", "authority"]


def test_a_stale_change_is_aborted_and_a_rival_s_flight_is_refused(airlines, program):
    a, seen = airlines["A"], airlines["A"].slots(program).revision
    a.report_earliest(program, "A1", at(10))
    with pytest.raises(errors.AbortedError):
        a.cancel(program, "A1", base_revision=seen)
    with pytest.raises(errors.PermissionDeniedError):
        a.cancel(program, "B2")


def test_two_airlines_trade_over_asyncio_while_one_watches(running, tokens, program):
    async def trade():
        authority, a, b = (AsyncClient(running.address, token) for token in (running.token, tokens["A"], tokens["B"]))
        async with authority, a, b:
            events = await a.watch(program)
            await authority.open_round(program, SOON, TradingRules(objective="equal"))
            await asyncio.gather(a.offer(program, OFFER_A), b.offer(program, OFFER_B))
            cleared, _ = await asyncio.gather(a.wait_for_round(program), authority.clear_round(program, publish=True))
            return cleared, await a.offers(program), [(await anext(events)).kind for _ in range(2)]

    cleared, offers, kinds = asyncio.run(trade())
    assert (cleared.state, cleared.trades, [account.airline for account in cleared.accounts]) == ("cleared", 2, ["A"])
    assert [(offer.name, offer.state) for offer in offers] == [("a", "executed")]
    assert kinds == ["round-opened", "round-closed"]


def test_every_bad_offer_is_named_and_none_is_taken(airlines, authority, program):
    authority.open_round(program, SOON)
    bad = [Offer("late", "A1", at(9), "A4", at(12)), OFFER_A, Offer("lost", "A7", at(9), "A4", at(10))]
    with pytest.raises(errors.InvalidArgumentError) as caught:
        airlines["A"].offer(program, *bad)
    assert [fault.field for fault in caught.value.faults] == ["offers[0].up_latest", "offers[2].down_flight"]
    assert airlines["A"].offers(program) == []


def test_a_revision_takes_new_flights_and_capacities(authority, program):
    extra, closed = Flight("C5", "C", "BOS", "ORD", at(6), at(12)), Capacity("ORD", "arrival", at(8), at(9), 0)
    changes = {"flights": [extra], "removed_flights": ["B3"], "capacities": [closed]}
    authority.wait(authority.revise(program, at(0), publish=True, **changes))
    landings = {each.name: each.controlled_arrival for each in authority.flights(program)}
    assert landings.keys() == {"A1", "B2", "A4", "C5"}
    assert min(landings.values()) >= at(9)


def test_an_exempt_flight_goes_first(authority, program):
    authority.wait(authority.rbs(program, scope=ControlScope(exempt_flights=("A4",)), publish=True))
    assert order(authority, program)[0] == "A4"


def test_a_doubtful_upload_warns_and_a_misspelt_option_is_a_type_error(authority, name, tmp_path):
    save_scenario(scenario([flight("A1", 4, 8)], ("OHD:arrival", 1)), tmp_path)
    with pytest.warns(UserWarning, match="nearest name is ORD"):
        authority.upload(name, tmp_path)
    with pytest.raises(TypeError, match="publsh"):
        authority.rbs(name, publsh=True)


def test_a_token_never_shows_its_secret_and_stops_working_once_revoked(running, authority):
    token = authority.issue_token("D")
    assert token.secret not in repr(token)
    with Client(running.address, token.secret + "\n") as client:
        assert client.whoami().airline == "D"
        assert authority.revoke_token(token.id) in authority.tokens()
        with pytest.raises(errors.UnauthenticatedError):
            client.whoami()


def test_a_watch_and_a_repeated_write_outlive_a_killed_server(queue_day, tmp_path):
    with launch(tmp_path) as server, Client(server.address, server.token) as client:
        client.upload("day", queue_day)
        client.wait(client.rbs("day", publish=True))
        events = client.watch("day")
        frozen = client.freeze("day", "A1", request_id="once")
        server.kill()
        server.restart()
        assert client.freeze("day", "A1", request_id="once") == frozen
        client.set_slot("day", "A4", at(13))
        assert [next(events).revision, next(events).revision] == [3, 4]

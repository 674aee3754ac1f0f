"""What airline A can learn of airline B."""

import grpc
import pytest

from tests.builders import at
from tests.service.wire import HOUR, SWAP_A, SWAP_B, offer, queue_day, refused

UNSTABLE = {"time", "create_time", "deadline", "name", "program"}


def without(message, names):
    for field, value in message.ListFields():
        if field.name in names and field.containing_type.name in ("Event", "Program", "Round"):
            message.ClearField(field.name)
        elif field.message_type and not field.message_type.GetOptions().map_entry:
            for item in value if field.is_repeated else [value]:
                without(item, names)
    return message


def all_that_is_seen(airline, name):
    """Every read that an airline may make, at every revision, and what it is told when it pries."""
    seen = [airline.ListHistory(program=name), airline.GetRound(program=name), airline.ListOffers(program=name)]
    watch = airline.WatchProgram(program=name, after_revision=0)
    seen += [next(watch) for _ in range(len(seen[0].events) + 1)]
    watch.cancel()
    for revision in range(1, seen[0].revision + 1):
        plan = {"program": name, "revision": revision}
        seen += [read(plan=plan) for read in (airline.GetProgram, airline.ListFlights, airline.ListSlots)]
        seen += [airline.ListFlights(plan=plan, airline="B"), airline.ListCapacities(plan=plan)]
    errors = []
    for pry in (
        lambda: airline.WithdrawOffers(program=name, offers=["secret"]),
        lambda: airline.SubmitOffers(program=name, offers=[SWAP_B]),
        lambda: airline.CancelFlights(program=name, flights=["B3"]),
        lambda: airline.SetDelayCosts(program=name, costs=[{"flight": "B1"}]),
        lambda: airline.SwapSlots(program=name, slots={"A2": "ORD.010215A"}),
    ):
        with pytest.raises(grpc.RpcError) as raised:
            pry()
        errors.append((raised.value.code(), raised.value.details()))
    return [without(reply, UNSTABLE) for reply in seen], errors


def test_two_days_that_differ_only_in_a_rivals_secrets_look_the_same(authority, name):
    a, b, worlds = authority.airline("A"), authority.airline("B"), []
    for world, (weight, cost, earliest, further) in enumerate([(1.0, None, 5, 0), (7.25, 4321.0, 6, 3)]):
        program = f"{name}-{world}"
        authority.rationed(program, queue_day(B3={"weight": weight, "cancellation_cost": cost}))
        b.ReportEarliest(program=program, flight="B3", earliest=at(earliest))
        curve = [{"minutes": 30, "cost": weight}, {"minutes": 30, "cost": 10 * weight}]
        b.SetDelayCosts(program=program, costs=[{"flight": f"B{world + 1}", "delay_cost": curve}])
        authority.OpenRound(program=program, duration=HOUR)
        a.SubmitOffers(program=program, offers=[SWAP_A])
        b.SubmitOffers(program=program, offers=[{**SWAP_B, "value": weight}])
        for number in range(further):
            b.SubmitOffers(program=program, offers=[offer("secret" + "!" * number, "B3", 10, "B2", 3)])
        sealed = all_that_is_seen(a, program)
        authority.solve("ClearRound", program)
        assert a.GetRound(program=program).round.trades == 2
        b.CancelFlights(program=program, flights=["B3"])
        worlds.append((sealed, all_that_is_seen(a, program)))
    assert worlds[0] == worlds[1]


def test_an_airline_sees_its_own_costs_and_the_authority_all(authority, day):
    plan = {"program": day.name}
    for caller, costed in (day.a, ["A"]), (day.b, ["B"]), (authority, ["A", "B"]):
        totals, flights = caller.GetProgram(plan=plan).program.totals, caller.ListFlights(plan=plan).flights
        assert [share.airline for share in totals.airlines if share.HasField("cost")] == costed
        assert sorted({each.flight.airline for each in flights if each.flight.HasField("weight")}) == costed
        assert sorted({each.flight.airline for each in flights if each.reason}) == costed
        assert totals.HasField("cost") == (caller is authority)
        assert totals.delay.seconds == 15 * 15 * 60


def test_an_airline_cannot_read_an_unpublished_result(authority, day):
    operation = authority.solve("Optimize", day.name, publish=False)
    for read in day.a.GetProgram, day.a.ListFlights, day.a.ListSlots, day.a.ListCapacities:
        with refused("PERMISSION_DENIED"):
            read(plan={"program": day.name, "operation": operation.id})


def test_a_rivals_request_id_replays_nothing(authority, day):
    day.b.CancelFlights(program=day.name, flights=["B3"], request_id=day.name)
    with refused("PERMISSION_DENIED"):
        day.a.CancelFlights(program=day.name, flights=["B3"], request_id=day.name)


def test_offers_stay_out_of_the_log(server, authority, day):
    authority.OpenRound(program=day.name, duration=HOUR)
    day.b.SubmitOffers(program=day.name, offers=[{**SWAP_B, "name": "sealed-offer"}])
    with refused("ALREADY_EXISTS"):
        day.b.SubmitOffers(program=day.name, offers=[{**SWAP_B, "name": "sealed-offer"}])
    assert "SubmitOffers" in server.log.read_text()
    assert "sealed-offer" not in server.log.read_text()

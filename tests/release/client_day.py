"""A day through every call of the release's client. `test_client.py` runs it with that client and no other of our code.

python -m tests.release.client_day ADDRESS FOLDER
"""

import sys
from datetime import timedelta

from fairsky_client import Client, errors
from fairsky_client.records import Capacity, Change, ControlScope, Flight, Offer, TradingRules
from tests.release.using import STORED, at, matching_offers, recorded

DAY = "by-the-old-client"


def allocate(authority):
    assert authority.upload(DAY, STORED / "day").airlines == ("ELM", "FIR", "OAK")
    assert "reversal" in [plugin.name for plugin in authority.plugins()]
    scope = ControlScope(airports=("ORD",), exempt_flights=("ELM1",))
    for start in (
        lambda: authority.optimize(DAY, fairness={"reversal": 10}, fair_airports=1, scope=scope, gap=0.5),
        lambda: authority.frontier(DAY, weights=[1], gap=0.5),
        lambda: authority.plan_robust(DAY, STORED / "fronts.toml"),
    ):
        done = authority.wait(start())
        assert done.state == "succeeded" and done.results[0].totals.flights == 9
    policy = authority.wait(authority.plan_adaptive(DAY, STORED / "fronts.toml", stage=timedelta(hours=2), gap=0.5))
    assert authority.wait(authority.observe(DAY, policy.id, at("06:00"))).results
    rationed = authority.wait(authority.rbs(DAY))
    assert authority.publish(rationed).revision == authority.programs()[DAY]
    assert authority.stop(rationed).state == authority.operation(authority.operations(DAY)[0]).state == "succeeded"


def trade(authority, elm, fir):
    authority.open_round(DAY, timedelta(hours=1), TradingRules(objective="most"))
    for client, offer in zip((elm, fir), matching_offers(elm.flights(DAY), "ELM", "FIR"), strict=True):
        client.offer(DAY, offer)
    fir.offer(DAY, Offer("spare", "FIR1", at("13:00"), "FIR3", at("10:15")))
    fir.withdraw(DAY, "spare")
    authority.wait(authority.clear_round(DAY, publish=True))
    assert elm.wait_for_round(DAY, timeout=60).trades == 2
    assert [offer.state for offer in fir.offers(DAY)] == ["executed"]


def substitute(authority, oak):
    first, second = oak.slots(DAY, airline="OAK")
    assert oak.substitute(DAY, {first.flight: second.name, second.flight: first.name}).event.moved == 2
    oak.cancel(DAY, second.flight)
    oak.hold(DAY, first.name)
    assert [slot.held for slot in oak.slots(DAY, airline="OAK")] == [True, False]
    oak.report_earliest(DAY, first.flight, at("12:20"))
    oak.apply_changes(DAY, [Change(first.flight, "earliest", at("12:35"))])
    assert authority.set_slot(DAY, first.flight, at("12:50")).event.moved == 1
    authority.freeze(DAY, first.flight, release=True)
    try:
        oak.cancel(DAY, "ELM1")
    except errors.PermissionDeniedError:
        return
    raise AssertionError("an airline cancelled a rival's flight")


def revise(authority):
    authority.wait(authority.compress(DAY, publish=True))
    news = {
        "flights": [Flight("OAK3", "OAK", "MSP", "ORD", at("13:00"), at("14:00"))],
        "capacities": [Capacity("ORD", "arrival", at("14:00"), at("14:30"), 0)],
    }
    authority.wait(authority.revise(DAY, at("07:00"), publish=True, **news))
    assert news["capacities"][0] in authority.capacities(DAY)
    (added,) = [flight for flight in authority.flights(DAY) if flight.name == "OAK3"]
    assert added.ground_delay == timedelta(minutes=30)


def look_back(authority, elm, folder):
    history, watch = elm.history(DAY), elm.watch(DAY, after_sequence=0, timeout=60)
    assert [next(watch).sequence for _ in history] == [event.sequence for event in history]
    assert all(event.kind for event in history), "an event is of a kind that this client cannot name"
    assert elm.program(DAY).totals.cancelled == 1
    authority.download(DAY, folder)
    assert authority.revoke_token(authority.issue_token("ELM").id) in authority.tokens()
    authority.delete(DAY)


if __name__ == "__main__":
    address, folder = sys.argv[1:]
    tokens = recorded("tokens")
    authority, elm, fir, oak = (Client(address, tokens[name]) for name in ("authority", "ELM", "FIR", "OAK"))
    assert oak.whoami().airline == "OAK"
    allocate(authority)
    trade(authority, elm, fir)
    substitute(authority, oak)
    revise(authority)
    look_back(authority, elm, folder)
    print(sys.modules["fairsky_client"].__file__)

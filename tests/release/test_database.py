"""A server of this version carries on from the release's database, in the middle of a trading round."""

import pytest

from fairsky_client import Client, errors
from tests.release.portrait import differences
from tests.release.using import PROGRAM, at, recorded

RECORDED = recorded("server")


@pytest.mark.parametrize("name", RECORDED)
def test_it_shows_all_that_the_release_showed(upgraded, name):
    assert list(differences(upgraded.at_start[name], RECORDED[name], name)) == []


def test_a_revoked_token_stays_revoked(upgraded):
    with Client(upgraded.address, upgraded.tokens["revoked"]) as client, pytest.raises(errors.UnauthenticatedError):
        client.whoami()


def test_the_open_round_stays_sealed_and_clears_and_the_day_goes_on(upgraded):
    with (
        Client(upgraded.address, upgraded.tokens["authority"]) as authority,
        Client(upgraded.address, upgraded.tokens["ELM"]) as elm,
        Client(upgraded.address, upgraded.tokens["OAK"]) as oak,
    ):
        before = {flight.name: flight for flight in authority.flights(PROGRAM)}
        (held,) = [slot for slot in authority.slots(PROGRAM) if slot.held]
        assert authority.round(PROGRAM).state == "open" and oak.offers(PROGRAM) == []

        (policy,) = [each for each in authority.operations(PROGRAM) if each.action == "PlanAdaptive"]
        assert authority.wait(authority.observe(PROGRAM, policy.id, at("06:00"))).results

        authority.wait(authority.clear_round(PROGRAM, publish=True))
        assert (authority.round(PROGRAM).state, authority.round(PROGRAM).trades) == ("cleared", 2)
        (offer,) = elm.offers(PROGRAM)
        traded = {flight.name: flight for flight in elm.flights(PROGRAM)}
        assert offer.state == "executed"
        assert traded[offer.up_flight].controlled_arrival < before[offer.up_flight].controlled_arrival

        authority.wait(authority.compress(PROGRAM, publish=True))
        authority.wait(authority.revise(PROGRAM, at("07:00"), cuts=["ORD:arrival=1@12:00/1h"], publish=True))
        after = {flight.name: flight for flight in authority.flights(PROGRAM)}
        assert after["OAK1"].status == "cancelled" and after["OAK2"].slot == before["OAK2"].slot
        assert held in authority.slots(PROGRAM)
        assert authority.program(PROGRAM).fairness == {"reversal": 10}

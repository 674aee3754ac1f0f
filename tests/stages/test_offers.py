from collections import Counter

import pytest

from fairsky import InputError, on_time_offers
from fairsky.domain.errors import InputWarning
from fairsky.domain.plan.offer import check_offers
from tests.builders import flight, scenario
from tests.trading import offer, planned


@pytest.fixture(scope="module")
def plan():
    names = [f"{airline}{number}" for airline in "AB" for number in range(14)]
    flights = [flight(name, 0, 4, destination=["ORD", "DEN"][n % 2]) for n, name in enumerate(names)]
    return planned(scenario(flights), **{name: n % 7 for n, name in enumerate(names)})


def test_the_example_of_the_thesis():
    plan = planned(scenario([flight("A1", 0, 4), flight("A2", 0, 8), flight("A3", 0, 4)]), A1=2, A2=2, A3=1)
    assert on_time_offers(plan) == [offer("O1", "A2", 13, "A1", 5), offer("O2", "A1", 9, "A2", 9)]


def test_late_flights_take_turns_and_no_pair_is_repeated(plan):
    offers = on_time_offers(plan, count=60)
    check_offers(plan, offers)
    assert set(Counter(each.up_flight for each in offers).values()) == {3}
    assert len({(each.down_flight, each.up_flight) for each in offers}) == 60


@pytest.mark.parametrize("share", [0, 0.25, 0.5, 1])
def test_the_share_of_same_airport_offers_is_met(plan, share):
    offers, flights = on_time_offers(plan, local_share=share), plan.scenario.by_name
    local = sum(flights[each.down_flight].destination == flights[each.up_flight].destination for each in offers)
    assert (len(offers), local) == (20, 20 * share)


def test_a_seed_settles_the_offers(plan):
    assert on_time_offers(plan, seed=1) == on_time_offers(plan, seed=1) != on_time_offers(plan, seed=2)


def test_asking_for_more_than_exist_gives_all_and_warns(plan):
    with pytest.warns(InputWarning, match="allow only 144"):
        assert len(on_time_offers(plan, count=10**9)) == 144


@pytest.mark.parametrize("choice", [{"count": -1}, {"local_share": 1.5}, {"local_share": float("nan")}])
def test_a_bad_choice_is_refused(plan, choice):
    with pytest.raises(InputError, match=next(iter(choice))):
        on_time_offers(plan, **choice)

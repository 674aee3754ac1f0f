import pytest

from fairsky import InputError, rbs
from fairsky.importers.synthetic import synthetic_day


def test_the_seed_alone_decides_the_day():
    assert synthetic_day(1, 100) == synthetic_day(1, 100) != synthetic_day(2, 100)


@pytest.mark.parametrize("flights", [1, 60, 2000])
def test_a_day_has_exactly_the_flights_asked_for_and_says_what_it_is(flights):
    day = synthetic_day(flights=flights)
    assert len(day.flights) == flights
    assert day.description.startswith("Synthetic")


def test_aircraft_continue_from_where_they_landed_with_time_to_spare():
    day = synthetic_day()
    links = [(day.by_name[flight.previous], flight) for flight in day.flights if flight.previous]
    assert len(links) > len(day.flights) / 2
    assert all(first.destination == then.origin and day.slack(then) >= 0 for first, then in links)


@pytest.mark.parametrize("seed", range(3))
def test_the_storm_causes_delays_and_reversals_but_few_cancellations(seed):
    stormy, calm = (rbs(synthetic_day(seed, storm=storm)).summary() for storm in (True, False))
    assert stormy["delay_periods"] > 3 * calm["delay_periods"]
    assert stormy["reversals"] > 0
    assert stormy["cancelled"] <= 0.01 * stormy["flights"]
    assert len(stormy["airlines"]) == 5


@pytest.mark.parametrize("choice", [{"flights": 0}, {"flights": 10**9}, {"airlines": 9}])
def test_an_impossible_size_is_refused(choice):
    with pytest.raises(InputError, match="must be from 1 to"):
        synthetic_day(**choice)

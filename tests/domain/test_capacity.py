import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsky import Capacities, InputError, Rate, Resource
from fairsky.domain.day.capacity import share_of
from fairsky.domain.day.cut import with_cuts
from tests.builders import flight, scenario

ORD = Resource("ORD", "arrival")
RATES = st.lists(st.builds(Rate, st.integers(0, 9), st.integers(0, 9), st.integers(0, 3)), max_size=6)
DAY = scenario([flight("A1", 0, 4), flight("A2", 96, 100), flight("A3", 96, 101)], ("ORD:arrival", 10))


def capacities(rates):
    return Capacities.from_rows((ORD, rate) for rate in rates)


@given(RATES)
def test_a_later_row_overrides_an_earlier_one(rates):
    expected = {period: rate.capacity for rate in rates for period in range(rate.start, rate.end)}
    assert [capacities(rates).at(ORD, period) for period in range(-1, 10)] == list(map(expected.get, range(-1, 10)))


@given(RATES, RATES, st.integers(0, 9))
def test_the_lowest_of_two_capacities_holds(first, second, period):
    both = capacities(first), capacities(second)
    limits = [limit for each in both if (limit := each.at(ORD, period)) is not None]
    assert both[0].lowest(both[1]).at(ORD, period) == min(limits, default=None)


def test_a_share_is_taken_in_decimal_arithmetic():
    assert share_of(100, 0.29) == 29


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("ORD:arrival=60%@2030-06-01T00:30/1h", Rate(2, 6, 6)),
        ("ORD:arrivals=3@2030-06-01T00:30Z/01:00", Rate(2, 4, 3)),
        ("ORD:arrival=60%@0:30/90m", Rate(98, 104, 6)),
        ("ORD:arrival=0@23:00/2:00", Rate(92, 104, 0)),
        ("ORD:arrival=50%", Rate(0, 108, 5)),
    ],
)
def test_a_cut_changes_only_its_periods_on_the_day_with_most_flights(text, rate):
    assert [each for each in with_cuts(DAY, text).capacities.rates[ORD] if each.capacity != 10] == [rate]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ORD", "write it like"),
        ("ODR:arrival=5", "nearest name is ORD"),
        ("ORD:arrival=120%", "100% or less"),
        ("BOS:departure=50%", "no capacity to take a share of"),
        ("ORD:arrival=5@25:00/1h", "cannot read its times"),
        ("ORD:arrival=5@01:00/5m", "at least one period"),
        ("ORD:arrival=5@2031-01-01T00:00/1h", "no flight flies then"),
    ],
)
def test_a_bad_cut_says_what_is_wrong(text, message):
    with pytest.raises(InputError, match=message):
        with_cuts(DAY, text)

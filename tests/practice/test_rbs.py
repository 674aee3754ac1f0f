import fairsky
from tests.builders import flight, scenario


def test_flights_take_their_turn_by_scheduled_arrival():
    day = scenario([flight("B1", 0, 5), flight("A1", 1, 4), flight("A2", 0, 4)], ("ORD:arrival", 1))
    assert fairsky.rbs(day).plan.delays == {"A1": (0, 0), "A2": (1, 1), "B1": (1, 1)}


def test_a_flight_that_fits_nowhere_takes_its_later_legs_with_it():
    day = scenario([flight("A1", 0, 4), flight("A2", 30, 34, "ORD", "DEN", previous="A1")], ("ORD:arrival", 0))
    assert fairsky.rbs(day).plan.delays == {"A1": None, "A2": None}


def test_delay_passes_to_the_next_leg_once_the_turnaround_is_used_up():
    legs = [flight("A1", 0, 4), flight("A2", 7, 9, "ORD", "DEN", previous="A1", turnaround_minutes=30)]
    assert fairsky.rbs(scenario(legs, ("ORD:arrival", 0, 0, 7))).plan.delays == {"A1": (3, 3), "A2": (2, 2)}


def test_one_airport_gets_the_published_rbs_delay(shared):
    day = fairsky.load(shared / "scenarios/ctop-0")
    assert fairsky.rbs(day).summary()["delay_periods"] == 29_003

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairsky
from fairsky import InputError, InputWarning, Program, Resource, Weather
from fairsky.domain.day.cut import with_cuts
from tests.builders import at, flight, scenario

ORD = Resource("ORD", "arrival")
HEADER = "resource,kind,start,end,capacity,per_minutes"


def load(folder, rows, flights=None, period_minutes=15):
    """A day with capacity rows like "ORD arrival 10:00 11:00 30 60"."""
    fairsky.save_scenario(scenario(flights or [flight("A1", 30, 40)], period_minutes=period_minutes), folder / "day")
    lines = ["{},{},2030-06-01T{}Z,2030-06-01T{}Z,{},{}".format(*row.split(), "") for row in rows]
    (folder / "day/capacities.csv").write_text("\n".join([HEADER, *lines]), encoding="utf-8")
    return fairsky.load(folder / "day")


def limits(day, periods):
    return [day.capacities.at(ORD, period) for period in periods]


def test_a_rate_is_spread_from_its_rows_start(tmp_path):
    day = load(tmp_path, ["ORD arrival 10:05 10:30 30 60"], period_minutes=5)
    assert limits(day, range(120, 127)) == [None, 3, 2, 3, 2, 3, None]


def test_the_row_that_follows_a_closure_does_not_open_its_last_period(tmp_path):
    day = load(tmp_path, ["ORD arrival 09:00 10:05 2", "ORD arrival 10:05 10:20 0", "ORD arrival 10:20 12:00 3"])
    assert (limits(day, range(39, 43)), day.capacities.onsets) == ([2, 0, 0, 3], {(ORD, 40): 5})


def test_a_later_row_lifts_a_closure(tmp_path):
    day = load(tmp_path, ["ORD arrival 10:05 11:00 0", "ORD arrival 10:00 10:30 3"])
    assert (limits(day, range(40, 44)), day.capacities.onsets) == ([3, 3, 0, 0], {})


def test_a_row_that_can_have_no_effect_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="row 2: has no effect"):
        load(tmp_path, ["ORD arrival 10:02 10:12 1"])
    with pytest.raises(InputError, match="row 2, per_minutes: must be 1 or more"):
        load(tmp_path / "other", ["ORD arrival 10:00 11:00 1 0"])


def test_rates_and_closures_are_saved_as_they_were_stated(tmp_path):
    rows = ["06:00 08:00 28 60", "08:00 09:00 22 60", "09:00 11:00 1 20", "11:02 12:00 0", "12:00 14:00 1 7"]
    day = load(tmp_path, [f"ORD arrival {row}" for row in rows], period_minutes=5)
    fairsky.save_scenario(day, tmp_path / "again")
    saved = (tmp_path / "again/capacities.csv").read_text().replace("2030-06-01T", "").replace("Z", "").splitlines()
    rows[2] = "09:00 11:00 3 60"
    assert [" ".join(line.split(",")[2:]).strip() for line in saved[1:]] == rows


CUTS = st.builds(
    "ORD:arrival={}/{}m@{}:{:02}/{}m".format,
    *(st.sampled_from([0, 0, 1, 7, 30]), st.sampled_from([7, 20, 60])),
    *(st.just(9), st.integers(0, 59), st.integers(30, 200)),
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(cuts=st.lists(CUTS, max_size=4), period=st.sampled_from([1, 5, 7, 15]))
def test_any_capacities_read_back_unchanged(tmp_path_factory, cuts, period):
    day, folder = scenario([flight("A1", 30, 40)], period_minutes=period), tmp_path_factory.mktemp("day")
    for cut in cuts:
        day = with_cuts(day, cut)
    fairsky.save_scenario(day, folder)
    again = fairsky.load(folder).capacities
    assert (again, again.onsets) == (day.capacities, day.capacities.onsets)


WIDE = "".join(chr(ord(letter) + 0xFEE0) for letter in "ORD")
TYPED = [
    flight("A1", 30, 40, "bos", "Ord", "a", route=(("s1", 0),)),
    flight("A2", 30, 40, "BOS", WIDE, "A", route=(("S1", 0),)),
]


def test_codes_are_the_same_in_any_case_or_width_in_every_file(tmp_path):
    load(tmp_path, ["ORD arrival 09:00 12:00 1", "Bos departure 06:00 09:00 2", "s1 entry 06:00 09:00 2"], TYPED)
    (tmp_path / "day/flows.csv").write_text("flow,origins,destinations,airlines\nwest,b*,ord,a\n")
    with warnings.catch_warnings(action="error"):
        day = fairsky.load(tmp_path / "day")
    assert {(f.airline, f.origin, f.destination, f.route) for f in day.flights} == {("A", "BOS", "ORD", (("S1", 0),))}
    assert set(map(str, day.capacities.rates)) == {"ORD:arrival", "BOS:departure", "S1:entry"}
    assert len(day.by_flow["west"]) == 2


def test_and_in_every_argument(tmp_path):
    day = load(tmp_path, ["ORD arrival 09:00 12:00 1"], TYPED)
    program = Program(airports=("ord:arrival",), sectors=("s1",))
    made = fairsky.rbs(day, fair_airports=[WIDE], fair_sectors=["s1"], program=program).plan
    assert made.settings.program == Program(airports=("ORD:arrival",), sectors=("S1",))
    assert (made.settings.scope.airports, made.settings.scope.sectors) == (("ORD",), ("S1",))
    assert program.controlled(day) == {"A1", "A2"}
    phase = {"resources": ["ord:arrival"], "arrives": at(40), "duration_minutes": 15, "share": [0]}
    assert fairsky.robust(day, Weather(options={"front": [{"phase": [phase]}]})).plan.delays["A1"][-1] > 0


def test_codes_that_the_capacities_tell_apart_stay_apart(tmp_path):
    flights = [flight("A1", 30, 40, "BOS", "hub"), flight("A2", 30, 40, "BOS", "HUB")]
    with pytest.warns(InputWarning, match="taken to be different"):
        day = load(tmp_path, ["hub arrival 09:00 12:00 1", "HUB arrival 09:00 12:00 2"], flights)
    cut = with_cuts(day, "hub:arrival=0").capacities
    assert [cut.at(Resource(name, "arrival"), 40) for name in ("hub", "HUB")] == [0, 2]


def test_a_saved_plan_keeps_the_codes_that_it_was_made_with(tmp_path):
    made = fairsky.rbs(scenario([flight("A1", 30, 40), flight("A2", 30, 40, "BOS", "ord")], ("ORD:arrival", 1)))
    fairsky.save(made, tmp_path)
    assert fairsky.load_plan(tmp_path).scenario == made.plan.scenario


def test_an_airline_may_type_its_own_code_in_any_case(tmp_path):
    made = fairsky.rbs(scenario([flight("A1", 30, 40), flight("A2", 30, 41)], ("ORD:arrival", 1))).plan
    assert fairsky.apply_changes(made, [fairsky.Change("A1", "cancel")], airline="a").plan.delays["A1"] is None
    queued = fairsky.rbs(scenario([flight("A1", 30, 40), flight("A2", 30, 40)], ("ORD:arrival", 1))).plan
    assert fairsky.swap(queued, "A1", "A2", airline="a").plan.delays["A2"][-1] == 0
    rows = ["offer,airline,down_flight,down_latest,up_flight,up_latest", f"O1,a,A1,{at(41)},A2,{at(40)}"]
    (tmp_path / "offers.csv").write_text("\n".join(rows))
    assert fairsky.load_offers(tmp_path / "offers.csv", queued)[0].airline == "A"

import json

import pytest

from fairsky import InputError, Program, rbs
from fairsky.domain.day.airports import centre_of, nautical_miles, zone_of
from fairsky.domain.plan.settings import Settings
from tests.builders import at, flight, scenario

ORIGINS = ["DTW", "KBOS", "LAX", "YYZ"]
DAY = scenario([flight(f"A{origin}", 0, 8, origin) for origin in ORIGINS], ("ORD:arrival", 1))


def test_an_airport_is_known_by_either_code():
    assert zone_of("EWR") == zone_of("kewr") and str(zone_of("EWR")) == "America/New_York"
    assert [centre_of(code) for code in ("KORD", "HNL", "LHR")] == ["ZAU", "ZHN", None]
    assert nautical_miles("JFK", "KLAX") == pytest.approx(2150, abs=10)


@pytest.mark.parametrize(
    ("scope", "exempt"),
    [
        ({"exempt_beyond_miles": 800}, {"ALAX"}),
        ({"exempt_beyond_miles": 300}, {"AKBOS", "ALAX", "AYYZ"}),
        ({"centres": "zob, ZLA"}, {"AKBOS", "AYYZ"}),
        ({"centres": ["ZBW", "ZLA", "CYYZ"], "exempt_beyond_miles": 800}, {"ADTW", "ALAX"}),
    ],
)
def test_flights_from_outside_the_scope_land_first(scope, exempt):
    order = sorted(rbs(DAY, program=Program(**scope)).plan.delays.items(), key=lambda item: item[1])
    assert Program(**scope).spared(DAY) == exempt == {name for name, _ in order[: len(exempt)]}


def test_a_scope_that_cannot_be_measured_is_refused():
    with pytest.raises(InputError, match="unknown centre ZNX; the nearest"):
        Program(centres=("ZNX",)).check(DAY)
    with pytest.raises(InputError, match="needs the position of NOWHERE"):
        Program(exempt_beyond_miles=100).check(scenario([flight("A1", 0, 8, "NOWHERE")]))
    with pytest.raises(InputError, match="reserve_per_hour: must be 0 or more"):
        Program(reserve_per_hour=-1)


def test_settings_keep_the_scope_and_read_those_without_one():
    settings = Settings(program=Program(start=at(0), exempt_beyond_miles=9, centres=("ZNY",), reserve_per_hour=2))
    stored = json.loads(json.dumps(settings.to_dict()))
    assert Settings.from_dict(stored) == settings
    stored["program"] = {"start": stored["program"]["start"], "airports": [], "now": None}
    assert Settings.from_dict(stored) == Settings(program=Program(start=at(0)))

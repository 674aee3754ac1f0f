import json
import warnings
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import pytest

import fairsky
from fairsky import InputError, InputWarning, Program, Resource, restrict
from fairsky.importers.advisory.reader import read_advisories
from tests.builders import at, flight, scenario

ORD = Resource("ORD", "arrival")
PUBLISHED = Path(__file__).parents[3] / "shared/data/advisories"
PROGRAM = """ATCSCC ADVZY 012 ORD/ZAU 06/01/2030 CDM GROUND DELAY PROGRAM
CTL ELEMENT: ORD
ELEMENT TYPE: APT
ARRIVALS ESTIMATED FOR: 01/1030Z - 01/1259Z
CUMULATIVE PROGRAM PERIOD: 01/0800Z - 01/1259Z
PROGRAM RATE: 8/4/6
FLT INCL: ALL CONTIGUOUS US DEP
DEP SCOPE: 1000
CANADIAN DEP ARPTS INCLUDED: CYYZ
IMPACTING CONDITION: WEATHER / LOW CEILINGS
COMMENTS: WAS PROGRAM RATE: 40 BEFORE. ARR: 27L
"""
REVISION = PROGRAM.replace("012", "020").replace("01/1030Z - 01/1259Z", "01/1100Z - 01/1159Z").replace("8/4/6", "12")
CANCELLATION = "ATCSCC ADVZY 031 ORD/ZAU 06/01/2030 CDM GROUND DELAY PROGRAM CNX CTL ELEMENT: ORD GDP CNX PERIOD: {}"
CANCELLATION = CANCELLATION.format("01/1130Z - 01/1145Z DISREGARD EDCTS FOR DEST ORD")
STOP = """ATCSCC ADVZY 002 ORD/ZAU 05/31/2030 CDM GROUND STOP
CTL ELEMENT: ORD
GROUND STOP PERIOD: 01/0750Z - 01/0900Z
FLT INCL: CARRIER RPA ONLY
DEP FACILITIES INCLUDED: (Manual) ZNY
ZBW CYUL
"""
LIFTED = "ATCSCC ADVZY 003 ORD/ZAU 06/01/2030 CDM GS CNX\nCTL ELEMENT: ORD\nGS CNX PERIOD: 01/0830Z - 01/1300Z"
ORIGINS = ["BOS", "LAX", "YYZ", "YUL", "SJU", "DTW"]
FLIGHTS = [flight(origin, 32, 44, origin, airline="YX") for origin in ORIGINS] + [flight("UA1", 32, 44, airline="UA")]
DAY = scenario(FLIGHTS, max_delay_minutes=360)


def limits(day):
    return [day.capacities.at(ORD, period) for period in range(41, 53)]


def late(restricted):
    made = fairsky.rbs(restricted.scenario, program=restricted.program).plan
    return {name: delays[-1] for name, delays in made.delays.items() if delays[-1]}


@pytest.fixture(autouse=True)
def no_other_warning():
    with warnings.catch_warnings(action="error", category=InputWarning):
        yield


def test_a_program_gives_its_rates_by_the_clock_hour_and_its_scope():
    restricted = restrict(DAY, advisories=[PROGRAM], zone="local")
    assert limits(restricted.scenario) == [None, 2, 2, 1, 1, 1, 1, 2, 1, 2, 1, None]
    assert restricted.program.spared(DAY) == {"LAX", "YUL", "SJU"}
    assert "8/4/6 an hour from 2030-06-01 05:30 to 08:00 CDT" in restricted.understood[0]
    assert Program.from_dict(json.loads(json.dumps(restricted.program.to_dict()))) == restricted.program


@pytest.mark.parametrize(
    "retype",
    [
        lambda lines: " ".join(lines),
        lambda lines: "\r\n".join(lines).lower(),
        lambda lines: "\n".join(reversed(lines)),
        lambda lines: "\n".join(" ".join(lines[:-1]).split()),
    ],
)
def test_the_layout_does_not_matter(tmp_path, retype):
    (tmp_path / "advisory.txt").write_bytes(retype(PROGRAM.splitlines()).encode())
    assert read_advisories(tmp_path / "advisory.txt") == read_advisories(PROGRAM)


def test_a_queue_that_outlasts_the_program_drains_at_the_usual_rate():
    day = scenario([flight(f"A{n}", 32, 44 + n // 8 * 4) for n in range(16)], max_delay_minutes=360)
    landings = Counter(44 + int(name[1:]) // 8 * 4 + n for name, n in late(restrict(day, advisories=PROGRAM)).items())
    assert [landings[period] for period in range(52, 56)] == [2, 2, 2, 0]


def test_a_revision_replaces_from_its_start_and_a_cancellation_lifts_in_any_order():
    assert limits(restrict(DAY, advisories=[REVISION, PROGRAM]).scenario) == [None, 2, 2, 3, 3, 3, 3, *[None] * 5]
    assert limits(restrict(DAY, advisories=CANCELLATION + "\n" + PROGRAM).scenario) == [None, 2, 2, 1, 1, *[None] * 7]


@pytest.mark.parametrize("own", [[], [("ORD:arrival", 5)]])
@pytest.mark.parametrize(("first", "then"), [(PROGRAM, [CANCELLATION]), (PROGRAM, [REVISION]), (STOP, [LIFTED])])
def test_so_they_do_after_an_earlier_command(tmp_path, own, first, then):
    day = scenario(FLIGHTS, *own, max_delay_minutes=360)
    before = restrict(day, advisories=[first])
    fairsky.save(fairsky.rbs(before.scenario, program=before.program), tmp_path)
    in_force = fairsky.load_plan(tmp_path)
    for given in day, in_force.scenario:
        assert restrict(given, in_force=in_force).scenario == before.scenario
        after = restrict(given, advisories=then, in_force=in_force)
        assert after == restrict(day, advisories=[first, *then])
    revised = fairsky.revise(in_force, after.scenario, at(0), program=after.program).plan
    assert sum(each[-1] for each in revised.delays.values()) < sum(each[-1] for each in in_force.delays.values())


def test_a_ground_stop_holds_its_carrier_at_its_facilities_until_it_is_lifted():
    assert late(restrict(DAY, advisories=[STOP])) == {"BOS": 4, "YUL": 4}
    assert late(restrict(DAY, advisories=[STOP, LIFTED])) == {"BOS": 2, "YUL": 2}


def test_a_proposal_is_applied_and_called_one():
    proposal = PROGRAM.replace("CDM", "CDM PROPOSED").replace("\nPROGRAM RATE", "\nANTICIPATED PROGRAM RATE")
    restricted = restrict(DAY, advisories=[proposal.replace("PROGRAM RATE: 40", "")])
    assert restricted.scenario == restrict(DAY, advisories=[PROGRAM]).scenario
    assert "proposed ground delay program" in restricted.understood[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("APT\n", "APT\nAIRCRAFT TYPES: JETS\n", "row 4: cannot apply 'AIRCRAFT TYPES: JETS'"),
        ("1000", "1000 DELAY LIMIT: 240", "row 8: cannot apply 'DELAY LIMIT: 240'"),
        ("CYYZ", "CYYZ POP-UP FACTOR: 2", "cannot apply 'POP-UP FACTOR: 2'"),
        ("ALL CONTIGUOUS US DEP", "PROPS ONLY", "cannot apply 'FLT INCL: PROPS ONLY'"),
        ("1000", "(2ndTier)", "names a list of centres without giving it"),
        ("1000", "ZBW ZQQ", "ZQQ.*no such centre"),
        ("8/4/6", "8/4", "2 rates for 3 hours"),
        ("ALL CONTIGUOUS US DEP", "CARRIER DAL ONLY", "matches no flight"),
        (PROGRAM, CANCELLATION, "has nothing to cancel"),
    ],
    ids=range(9),
)
def test_what_cannot_be_applied_is_named(old, new, message):
    with pytest.warns(InputWarning, match=message):
        restrict(DAY, advisories=[PROGRAM.replace(old, new)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06/01/2030", "07/01/2030", "is for another day"),
        ("06/01/2030", "13/01/2030", "cannot read the date"),
        ("ELEMENT: ORD", "ELEMENT: MDW", "where no flight lands"),
        ("GROUND DELAY PROGRAM", "AIRSPACE FLOW PROGRAM", "is not a ground delay program"),
        ("ATCSCC ADVZY", "NOTICE", "has no header"),
        ("8/4/6", "TBD", "row 6: cannot read 'PROGRAM RATE: TBD'"),
        ("1030Z", "1330Z", "must end after it starts"),
        ("1030Z", "1090Z", "is no time"),
    ],
)
def test_one_that_cannot_be_applied_at_all_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        restrict(DAY, advisories=[PROGRAM.replace(old, new)])


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="needs the published advisories")
def test_published_advisories_are_read_whole():
    read = {each.number: each for path in PUBLISHED.glob("*.txt") for each in read_advisories(path)}
    assert (read[89].end, read[89].rates[4]) == (datetime(2026, 5, 21, 5, tzinfo=UTC), 20)
    assert read[7].start == datetime(2026, 5, 13, 23, 7, tzinfo=UTC)
    assert (read[41].included.airlines, len(read[41].included.facilities)) == (("UAL",), 18)
    assert [number for number, each in read.items() if each.proposed] == [155]

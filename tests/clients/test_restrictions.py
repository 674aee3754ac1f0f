"""Rates, flows, entries and cost curves through a server."""

from dataclasses import replace
from datetime import timedelta

import pytest

import fairsky
from fairsky_client import errors
from fairsky_client.records import Advisory, Capacity, CostPoint, Flow
from tests.builders import at, flight, scenario
from tests.cli.test_zones import ADVISORY
from tests.clients.test_remote import column, rows


def delays(client, program):
    return {each.name: each.arrival_delay // timedelta(minutes=15) for each in client.flights(program)}


def test_a_rate_in_local_hours_is_echoed_and_listed_by_either_clock(remote, program):
    told = remote("rbs", program, "--cut", "ORD:arrival=2/h@21:00-23:59", "--zone", "local", "--publish")
    assert "ORD:arrival takes 2 an hour from 2030-05-31 21:00 to 23:59 CDT" in told
    assert column(remote("flights", program), "arrival_delay_minutes") == ["0", "30", "60", "90"]
    assert column(remote("slots", program, "--zone", "local"), "time")[0] == "2030-05-31T21:00-05:00"
    assert max(column(remote("capacities", program), "capacity")) == "1"
    listed = rows(remote("capacities", program, "--as-rates"))
    assert [(row["capacity"], row["per_minutes"]) for row in listed if row["per_minutes"]] == [("2", "60")]


def test_a_local_time_now_is_that_of_the_airport_that_the_program_limits(remote, authority, program, tmp_path):
    remote("rbs", program, "--zone", "local", "--now", "2030-05-31T19:15", "--publish")
    assert fairsky.load_plan(authority.download(program, tmp_path / "plan")).settings.program.now == at(1)


def test_a_ground_stop_from_files_holds_only_its_flow(remote, authority, program, tmp_path):
    (tmp_path / "flows.csv").write_text("flow,origins,destinations,airlines\nstop,,OR*,A\n")
    (tmp_path / "stop.csv").write_text(
        "resource,kind,start,end,capacity,per_minutes\n"
        "ORD,arrival,2030-06-01T00:00Z,2030-06-01T09:00Z,16,60\n"
        "stop,departure,2030-06-01T01:00Z,2030-06-01T01:30Z,0,\n"
    )
    remote("rbs", program, "--flows", "flows.csv", "--capacities", "stop.csv", "--publish")
    assert delays(authority, program) == {"A1": 2, "B2": 0, "B3": 0, "A4": 2}
    assert authority.program(program).flows == (Flow("stop", (), ("OR*",), ("A",)),)
    assert rows(remote("flows", program)) == [{"flow": "stop", "origins": "", "destinations": "OR*", "airlines": "A"}]


def test_a_closure_keeps_the_minute_at_which_it_begins(authority, program):
    closure = Capacity("ORD", "arrival", at(8) + timedelta(minutes=7), at(9) + timedelta(minutes=1), 0)
    authority.wait(authority.rbs(program, capacities=[closure], publish=True))
    assert [row for row in authority.capacities(program) if not row.capacity] == [replace(closure, end=at(10))]


def test_an_advisory_holds_until_the_uploaded_capacities_are_restored(remote, authority, program, tmp_path):
    (tmp_path / "gdp.txt").write_text(ADVISORY + "SLOT AUCTION AT NOON\n")
    assert "ground delay program at ORD, 2 an hour" in remote("rbs", program, "--advisory", "gdp.txt", "--publish")
    assert "gdp.txt, row 5: cannot apply" in authority.operation(authority.operations(program)[0]).warnings[0]
    remote("rbs", program, "--publish")
    assert delays(authority, program)["A4"] == 6
    for restore in ["--restore"], []:
        remote("rbs", program, *restore, "--publish")
        assert delays(authority, program)["A4"] == 3
    (tmp_path / "gdp.txt").write_text(ADVISORY.replace("05/31/2030", "08/31/2030"))
    assert "gdp.txt: advisory 007 of" in remote("rbs", program, "--advisory", "gdp.txt", status=2)


def test_the_server_never_takes_an_advisory_for_the_name_of_a_file(authority, program, tmp_path):
    (tmp_path / "gdp.txt").write_text(ADVISORY)
    with pytest.raises(errors.InvalidArgumentError, match=r"advisories\[0\]: has no header"):
        authority.rbs(program, advisories=[Advisory(str(tmp_path / "gdp.txt"))])


def test_an_upload_keeps_flows_entries_and_curves(authority, airlines, name, tmp_path):
    flights = [flight("A1", 4, 8, route=(("S", 0),), delay_cost=((15, 2.5),)), flight("B2", 4, 8, route=(("S", 0),))]
    day = replace(scenario(flights, ("S:entry", 1)), flows=(fairsky.Flow("all"),))
    fairsky.save_scenario(day, tmp_path / "day")
    assert authority.upload(name, tmp_path / "day").flows == (Flow("all"),)
    assert [row.kind for row in authority.capacities(name)] == ["entry"]
    authority.wait(authority.optimize(name, publish=True))
    assert delays(authority, name) == {"A1": 0, "B2": 1}
    assert [airlines[code].flights(name)[0].delay_cost for code in "AB"] == [(CostPoint(15, 2.5),), ()]


def test_an_airline_s_curve_moves_nothing_until_a_solve_weighs_it(remote, authority, airlines, program, tmp_path):
    (tmp_path / "costs.csv").write_text("flight,delay_cost\nA4,0:0 0:50 60:60\n")
    assert "A4" not in remote("costs", program, "costs.csv", by="A")
    assert column(remote("flights", program, by="A"), "delay_cost") == ["", "0:0 0:50 60:60"]
    assert column(remote("flights", program, "--airline", "A", by="B"), "delay_cost") == ["", ""]
    assert delays(authority, program)["A4"] == 3
    authority.wait(authority.optimize(program, publish=True))
    assert delays(authority, program)["A4"] == 0
    airlines["A"].set_delay_costs(program, {"A4": []})
    assert airlines["A"].flights(program, airline="A")[1].delay_cost == ()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("A1,15:1\nA4,15:9 30:2", "costs.csv, row 3, delay_cost: the cost curve of A4 falls"),
        ("A1,15:1\nB2,15:1", "costs.csv, row 3, flight: B2 is not a flight of A"),
        ("A1,15:1\nA1,15:2", "costs.csv, row 3, flight: A1 is given twice"),
        ("A7,15:1", "costs.csv, row 2, flight: unknown flight A7"),
    ],
)
def test_a_bad_curve_is_refused_by_its_row_and_nothing_is_set(remote, authority, program, tmp_path, lines, cause):
    (tmp_path / "costs.csv").write_text(f"flight,delay_cost\n{lines}\n")
    assert cause in remote("costs", program, "costs.csv", by="A", status=2)
    assert authority.program(program).revision == 2


@pytest.mark.parametrize(
    ("restrictions", "field"),
    [
        ({"flows": [Flow("ORD")]}, "flows[0].name"),
        ({"capacities": [Capacity("ORD", "arrival", at(0), at(9), 4, 0)]}, "capacities[0].per_minutes"),
        ({"cuts": ["ORD:arrival=4/h@21:00-22:00"], "zone": "../Chicago"}, "restrictions.cuts"),
    ],
)
def test_a_bad_restriction_is_refused_by_its_field(authority, program, restrictions, field):
    with pytest.raises(errors.InvalidArgumentError) as raised:
        authority.rbs(program, **restrictions)
    assert [fault.field for fault in raised.value.faults] == [field]

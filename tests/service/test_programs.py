import json
from dataclasses import replace

import pytest

import fairsky
from fairsky.files.day.scenario import save_scenario
from fairsky.importers.synthetic import synthetic_day
from fairsky_client.v1.plan_pb2 import EVENT_KIND_REVISION
from tests.builders import at
from tests.service.wire import HOUR, queue_day, refused, request, upload


def file_parts(name, folder):
    yield request("CreateProgram", program=name)
    for path in folder.glob("[!.]*"):
        data = path.read_bytes()
        for begin in range(0, len(data), 2**19):
            yield request("CreateProgram", files=[{"name": path.name, "data": data[begin : begin + 2**19]}])
    yield request("CreateProgram", last=True)


def test_a_typed_upload_reads_back_as_it_was(authority, name, tmp_path):
    day = synthetic_day(flights=60)
    day = replace(day, flights=(replace(day.flights[0], weight=2.5, cancellation_cost=0.0), *day.flights[1:]))
    created = authority.create(name, day).program
    assert (created.flights, created.settings.description) == (60, day.description)
    assert fairsky.load(authority.export(name, tmp_path) / "scenario") == day
    assert name in [program.name for program in authority.ListPrograms().programs]


def test_files_go_through_the_shared_reader(authority, name, tmp_path):
    save_scenario(queue_day(), tmp_path / "day")
    with (tmp_path / "day/capacities.csv").open("a") as file:
        file.write("ORX,arrival,2030-06-01T00:00Z,2030-06-02T00:00Z,3\n")
    created = authority.send("CreateProgram", parts=file_parts(name, tmp_path / "day"))
    assert list(created.warnings) == ["capacities.csv, row 3: no flight uses ORX:arrival; the nearest name is ORD"]
    assert created.program.flights == 6


def test_a_bad_file_is_named_with_its_row_and_no_path_of_the_server(authority, name, tmp_path):
    save_scenario(queue_day(), tmp_path / "day")
    path = tmp_path / "day/flights.csv"
    path.write_text(path.read_text().replace("B1,", "A1,"))
    with refused("INVALID_ARGUMENT") as violations:
        authority.send("CreateProgram", parts=file_parts(name, tmp_path / "day"))
    assert violations == {"flights.csv, row 3, flight": "duplicate flight name A1"}


@pytest.mark.parametrize("file", ["../flights.csv", "notes.txt", "flights.csv/x", ""])
def test_only_the_files_of_a_scenario_are_taken(authority, name, file):
    with refused("INVALID_ARGUMENT", "is not scenario.toml"):
        authority.CreateProgram(program=name, files=[{"name": file, "data": b"x"}], last=True)


def test_bad_flights_are_named_by_position_however_many_they_are(authority, name):
    message = upload(name, queue_day(200))
    for flight in message.flights:
        flight.previous = "nowhere"
    with refused("INVALID_ARGUMENT", "and 397 more faults") as violations:
        authority.send("CreateProgram", message)
    assert violations["flights[7].previous"] == "unknown previous flight nowhere"
    assert violations[""] == f"and {400 - len(violations) + 1} more faults"


def test_a_dry_run_or_an_upload_without_its_end_stores_nothing(authority, name):
    assert authority.create(name, queue_day(), validate_only=True).program.flights == 6
    with refused("INVALID_ARGUMENT", "before its last part"):
        authority.create(name, queue_day(), last=False)
    with refused("NOT_FOUND"):
        authority.revision(name)


def test_a_name_is_taken_once_and_a_retry_is_not_a_second_try(authority, name):
    first = authority.create(name, queue_day(), request_id=name)
    assert authority.create(name, queue_day(), request_id=name) == first
    with refused("ALREADY_EXISTS"):
        authority.create(name, queue_day())
    with refused("INVALID_ARGUMENT", "a different request"):
        authority.create(name, queue_day(4), request_id=name)


def test_every_revision_can_be_read_and_says_who_did_what(authority, day):
    day.a.CancelFlights(program=day.name, flights=["A1"])
    day.b.ReportEarliest(program=day.name, flight="B3", earliest=at(10))
    assert [(event.revision, event.actor, event.description) for event in day.b.history(day.name)] == [
        (1, "authority", "authority created the program, with 6 flights"),
        (2, "authority", "authority rationed by schedule"),
        (3, "A", "A cancelled A1"),
        (4, "B", "B reported an earliest time for B3"),
    ]
    plans = [authority.plan(day.name, revision=revision) for revision in (2, 3, 4)]
    assert [(plan.landing("A1"), plan.landing("B3")) for plan in plans] == [(4, 9), (None, 9), (None, 10)]
    assert not day.a.ListSlots(plan={"program": day.name, "revision": 1}).slots
    with refused("OUT_OF_RANGE", "1 to 4"):
        day.a.ListSlots(plan={"program": day.name, "revision": 5})


def test_all_pages_come_from_one_revision(day):
    first = day.a.ListSlots(plan={"program": day.name}, page_size=4)
    day.b.CancelFlights(program=day.name, flights=["B3"])
    second = day.a.ListSlots(plan={"program": day.name}, page_size=4, page_token=first.next_page_token)
    assert [slot.flight for slot in (*first.slots, *second.slots)] == ["A1", "B1", "A2", "B2", "A3", "B3"]
    assert (second.revision, second.next_page_token) == (2, "")


def test_flights_are_filtered_and_carry_their_times(day):
    flights = day.a.ListFlights(plan={"program": day.name}, airline="B", airport="ORD").flights
    assert [(each.flight.name, each.arrival_delay.seconds // 900) for each in flights] == [
        ("B1", 1),
        ("B2", 3),
        ("B3", 5),
    ]
    assert flights[0].controlled_departure.seconds == at(1).timestamp()
    with refused("INVALID_ARGUMENT", "nearest name is ORD"):
        day.a.ListFlights(plan={"program": day.name}, airport="ORX")


def test_a_watch_resumes_from_a_revision_or_an_event(authority, day):
    live = day.b.WatchProgram(program=day.name)
    assert not next(live).HasField("event")
    authority.OpenRound(program=day.name, duration=HOUR)
    day.a.CancelFlights(program=day.name, flights=["A1"])
    opened, cancelled = next(live), next(live)
    assert (opened.revision, cancelled.revision, cancelled.event.kind) == (2, 3, EVENT_KIND_REVISION)
    assert [(move.flight, move.slot_before, move.slot_after) for move in cancelled.event.moves] == [
        ("A1", "ORD.010100A", "")
    ]
    for start, expected in ({"after_revision": 2}, opened), ({"after_sequence": opened.sequence}, cancelled):
        resumed = day.b.WatchProgram(program=day.name, **start)
        assert (next(resumed).revision, next(resumed)) == (2, expected)


def test_deleting_ends_watches_and_frees_the_name(authority, day):
    watch = day.a.WatchProgram(program=day.name)
    next(watch)
    with refused("ABORTED"):
        authority.DeleteProgram(program=day.name, base_revision=1)
    for _ in range(2):
        assert authority.DeleteProgram(program=day.name, request_id=day.name).revision == 2
    authority.create(day.name, queue_day(1))
    with refused("NOT_FOUND", "deleted"):
        next(watch)
    assert day.a.GetProgram(plan={"program": day.name}).program.flights == 2


def test_plugins_of_other_packages_are_listed(authority):
    packages = {plugin.name: plugin.package for plugin in authority.ListPlugins().plugins}
    assert (packages["reversal"], packages["monotone"], packages["crash"]) == ("fairsky", "fairsky", "troublesome")


def test_an_exported_plan_passes_the_independent_checker(authority, name, check_plan, tmp_path):
    authority.rationed(name, synthetic_day(flights=300))
    checked = check_plan(authority.export(name, tmp_path) / "scenario", tmp_path / "plan.csv")
    assert checked["cost"] == pytest.approx(authority.GetProgram(plan={"program": name}).program.totals.cost, abs=1e-3)
    assert checked["cost"] == json.loads((tmp_path / "summary.json").read_text())["cost"] > 0

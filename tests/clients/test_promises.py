"""Promises, actual times and departure slots through a server."""

import threading
import warnings
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import fairsky
from fairsky.service.cautions import cautions
from fairsky_client import errors
from fairsky_client.records import Change, Promise
from tests.builders import START, at, flight, scenario
from tests.clients.test_remote import FRONTS, column

SWAP = Promise("swap", "A", ("A4", "A1"), "A4 lands ahead of A1", "")


def landings(client, program):
    return {each.name: (each.controlled_arrival - START) // timedelta(minutes=15) for each in client.flights(program)}


def test_an_airline_lists_its_own_promises_and_no_rival_s(remote, authority, airlines, program):
    remote("swap", program, "A1", "A4", by="A")
    authority.freeze(program, "B2")
    frozen = Promise("freeze", "B", ("B2",), "B2 stays put", "")
    seen = [[each.promises for each in who.flights(program)] for who in (airlines["A"], airlines["B"], authority)]
    assert seen == [[(SWAP,), (), (), (SWAP,)], [(), (frozen,), (), ()], [(SWAP,), (frozen,), (), (SWAP,)]]
    assert column(remote("flights", program, by="A"), "promises") == [SWAP.promise] * 2


def test_a_broken_promise_reaches_its_airline_and_the_authority_and_no_rival(remote, authority, airlines, program):
    remote("swap", program, "A1", "A4", by="A")
    broken = (replace(SWAP, cause="the authority set its slot by hand"),)
    with closing(airlines["A"].watch(program)) as own, closing(airlines["B"].watch(program)) as rival:
        assert authority.set_slot(program, "A4", at(13)).event.broken_promises == broken
        assert (next(rival).broken_promises, next(own).broken_promises) == ((), broken)
    told = [who.history(program)[-1].broken_promises for who in (airlines["B"], airlines["A"], authority)]
    assert told == [(), broken, broken]
    assert "Broken promise to A (swap)" in remote("watch", program, "--after-revision", 3, "--count", 1, by="A")
    assert [each.kind for own in airlines["A"].flights(program) for each in own.promises] == ["freeze"]


@pytest.mark.parametrize("validate_only", [True, False])
def test_the_reply_to_a_change_holds_only_the_caller_s_broken_promises(
    authority, airlines, name, tmp_path, validate_only
):
    """B2 is frozen, and waits for the aircraft of A1."""
    flights = [flight("A1", 4, 8), flight("B2", 8, 12, "ORD", "DEN", previous="A1"), flight("A3", 4, 9)]
    fairsky.save_scenario(scenario(flights, ("ORD:arrival", 1)), tmp_path / "day")
    authority.upload(name, tmp_path / "day")
    authority.wait(authority.rbs(name, publish=True))
    for each in "A1", "B2":
        authority.freeze(name, each)
    made = airlines["A"].apply_changes(name, [Change("A1", "departed", at(6))], validate_only=validate_only)
    assert [each.flights for each in made.event.broken_promises] == [("A1",)]
    if not validate_only:
        assert [each.flights for each in airlines["B"].history(name)[-1].broken_promises] == [("B2",)]


def test_the_weather_holds_until_it_is_dropped_and_only_the_authority_is_told(
    remote, authority, airlines, program, tmp_path
):
    (tmp_path / "fronts.toml").write_text(FRONTS)
    revise, first = ("revise", program, "--now", "2030-06-01T00:00Z", "--publish"), []
    for words in ["--weather", "fronts.toml"], ["--force"], ["--drop-weather"]:
        said = remote(*revise, *words)
        first.append((min(landings(authority, program).values()), "Broken aim (weather)" in said))
    assert first == [(10, False), (10, False), (8, True)]
    assert airlines["A"].history(program)[-1].broken_promises == ()


def test_actual_times_override_the_plan_and_warnings_name_their_rows(remote, authority, program, tmp_path, cli):
    remote("cancel", program, "A4", by="A")
    (tmp_path / "changes.csv").write_text(
        "flight,action,time\nA1,departed,2030-05-31 21:05\n\nA4,waiting,2030-05-31 21:05\n"
    )
    done = cli("remote", "changes", program, "changes.csv", "--zone", "local")
    assert "warning: changes.csv, row 4, flight: A4 is cancelled" in done.stderr
    assert column(remote("flights", program, by="A"), "actual_departure") == ["2030-06-01T01:05Z", ""]
    (tmp_path / "changes.csv").write_text("flight,action,time\nA4,reinstate,\n")
    assert "A reinstated A4" in remote("changes", program, "changes.csv", by="A")
    assert landings(authority, program)["A4"] == 11


def test_on_a_live_day_no_airline_runs_the_clock_ahead(authority, airlines, name, tmp_path):
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    live = fairsky.Flight("A1", "A", "BOS", "ORD", now - timedelta(minutes=15), now + timedelta(hours=2))
    fairsky.save_scenario(fairsky.Scenario(now - timedelta(hours=1), (live,)), tmp_path / "day")
    authority.upload(name, tmp_path / "day")
    authority.wait(authority.rbs(name, publish=True))
    with pytest.raises(errors.InvalidArgumentError, match=r"changes\[0\].time: is in the future"):
        airlines["A"].apply_changes(name, [Change("A1", "waiting", now + timedelta(hours=1))])
    assert airlines["A"].apply_changes(name, [Change("A1", "departed", now)]).event.moved == 1


def test_departure_slots_are_listed_on_request_and_can_be_swapped_and_held(remote, authority, name, tmp_path):
    flights = [flight("A1", 4, 8), flight("A2", 4.1, 9, destination="DEN")]
    fairsky.save_scenario(scenario(flights, ("BOS:departure", 1)), tmp_path / "day")
    remote("upload", name, "day")
    remote("rbs", name, "--publish")
    first, second = column(remote("slots", name, "--departures", by="A"), "slot")
    assert (first, column(remote("slots", name, by="A"), "airport")) == ("BOS.D010100A", ["DEN", "ORD"])
    remote("swap", name, "A1", "A2", by="A")
    assert [each.departure_slot for each in authority.flights(name)] == [second, first]
    remote("cancel", name, "A2", by="A")
    remote("hold", name, first, by="A")
    assert "has changed" in remote("substitute", name, f"A1={first}", "--base-revision", 4, by="A", status=1)
    remote("substitute", name, f"A1={first}", by="A")
    assert column(remote("slots", name, "--departures", by="A"), "flight") == ["A1", ""]


def test_a_push_says_who_moved(remote, authority, program):
    said = remote("set-slot", program, "A4", "2030-05-31T21:15", "--zone", "local", "--push")
    assert landings(authority, program) == {"A1": 8, "A4": 9, "B2": 10, "B3": 11}
    assert [name for name in ("A1", "B2", "B3", "A4") if f"{name} lands at" in said] == ["B2", "B3", "A4"]
    assert "A4 lands at 21:18" in said


def test_calls_at_the_same_time_keep_their_own_warnings():
    both, kept = threading.Barrier(2), {}

    def call(airline):
        with cautions() as kept[airline]:
            both.wait()
            warnings.warn(airline, fairsky.InputWarning, stacklevel=1)
            both.wait()

    threads = [threading.Thread(target=call, args=airline) for airline in "AB"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert kept == {"A": ["A"], "B": ["B"]}

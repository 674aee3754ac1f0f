"""What a command says of promises and of the flights that it pushes."""

import pytest

import fairsky
from tests.builders import flight, scenario
from tests.clients.test_remote import FRONTS

NOW = "--now", "2030-06-01T00:00Z"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run a command on a day on which RBS lands A1, B2, B3 and A4 at ORD in periods 8 to 11."""
    monkeypatch.chdir(tmp_path)
    flights = [flight(name, 4, 8 + place / 15) for place, name in enumerate(["A1", "B2", "B3", "A4"])]
    fairsky.save_scenario(scenario(flights, ("ORD:arrival", 1)), "day")
    (tmp_path / "fronts.toml").write_text(FRONTS)

    def run(verb, *words):
        done = cli(verb, "day", *words)
        assert done.exit_code == 0, done.output
        return done.stdout

    run("rbs", "--out", "rbs")
    return run


def test_a_promise_that_gives_way_is_named_with_its_airline_and_cause(run):
    assert "Broken" not in run("substitute", "rbs", "--swap", "A1", "A4", "--out", "swapped")
    said = run("set-slot", "swapped", "A4", "2030-06-01T03:15Z", "--out", "set")
    assert "Broken promise to A (swap): A4 lands ahead of A1. Cause: the authority set its slot by hand." in said


def test_a_revision_takes_on_weather_keeps_it_and_drops_it(run):
    def first_landing(folder):
        plan = fairsky.load_plan(folder)
        return min(map(plan.landing, plan.delays))

    run("revise", "rbs", *NOW, "--weather", "fronts.toml", "--out", "hedged")
    kept = run("revise", "hedged", *NOW, "--force", "--out", "kept")
    dropped = run("revise", "kept", *NOW, "--drop-weather", "--out", "dropped")
    assert list(map(first_landing, ["hedged", "kept", "dropped"])) == [10, 10, 8]
    assert "Broken" not in kept and "higher" not in kept
    assert "Broken aim (weather)" in dropped


def test_a_push_says_who_moved(run):
    said = run("set-slot", "rbs", "A4", "2030-05-31T21:15", "--zone", "local", "--push", "--out", "pushed")
    assert "  A4 lands at 21:18, not 21:48\n  B2 lands at 21:31, not 21:16\n  B3 lands at 21:47, not 21:32\n" in said
    assert "A1" not in said

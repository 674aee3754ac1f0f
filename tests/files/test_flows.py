from dataclasses import replace

import pytest

import fairsky
from fairsky import Flow, InputError, InputWarning
from tests.builders import flight, scenario

PLAIN = scenario([flight("A1", 0, 2, route=(("S1", 0),)), flight("B2", 0, 2, "JFK")])


@pytest.fixture
def folder(tmp_path):
    fairsky.save_scenario(PLAIN, tmp_path)
    return tmp_path


def test_flows_and_their_capacities_are_read_back_and_removed_with_the_scenario(folder):
    day = scenario(PLAIN.flights, ("=stop:departure", 0, 0, 2), ("S1:entry", 1))
    day = replace(day, flows=[Flow("=stop", "B* JFK", "ORD", "A")])
    fairsky.save_scenario(day, folder)
    assert fairsky.load(folder) == day
    fairsky.save_scenario(PLAIN, folder)
    assert fairsky.load(folder) == PLAIN


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("stop,LAX,ORD", "row 2.*stop matches no flight"),
        ('stop,"BOS, JFK",ORD', "'BOS,' matches nothing; should it be 'BOS'"),
    ],
)
def test_a_doubtful_flow_is_a_warning(folder, row, told):
    (folder / "flows.csv").write_text(f"flow,origins,destinations\n{row}\n")
    with pytest.warns(InputWarning, match=told):
        assert len(fairsky.load(folder).flows) == 1


def test_bad_flows_are_refused_with_their_rows(folder):
    (folder / "flows.csv").write_text("flow,origins,destinations\nstop,BOS,\nORD,,ORD\nstop,JFK,\n,BOS,ORD\n")
    with pytest.raises(InputError) as refusal:
        fairsky.load(folder)
    assert [(fault.row, fault.field) for fault in refusal.value.faults] == [(3, "flow"), (4, "flow"), (5, "flow")]


def test_route_options_are_said_to_be_unused(folder):
    (folder / "options.csv").write_text("flight,option,route,extra_minutes,cost\nA1,north,S2:0,10,1\n")
    with pytest.warns(InputWarning, match="options.csv.*route options are not used"):
        assert fairsky.load(folder) == PLAIN

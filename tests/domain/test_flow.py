from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fairsky import Capacities, Flow, InputError
from fairsky.domain.day.traffic import Occupants, traffic
from fairsky.plugins import Network
from tests.builders import flight, scenario

FLIGHTS = (
    flight("A1", 0, 3, "EGLL", "EWR", route=(("S1", 0), ("S2", 15), ("S1", 20))),
    flight("B2", 1, 2, "EGKK", "EWR", route=(("S2", 0), ("S1", 1), ("S2", 2))),
    flight("A3", 1, 2, "BOS", "ORD"),
)
FLOWS = Flow("london", "EG*", "EWR JFK"), Flow("own", airlines=("A",)), Flow("none", "LFPG")
DAY = replace(scenario(FLIGHTS, ("S2:entry", 2)), flows=FLOWS)


def test_a_flow_has_the_flights_that_fit_all_its_lists():
    members = {name: [each.name for each in flights] for name, flights in DAY.by_flow.items()}
    assert members == {"london": ["A1", "B2"], "own": ["A1", "A3"], "none": []}


def test_cells_hold_flows_and_entries_between_take_off_and_landing():
    cells = [f"{resource}@{period}" for resource, period in DAY.cells(FLIGHTS[0], (1, 1, 1, 1))]
    assert cells == [
        *("EGLL:departure@1", "london:departure@1", "own:departure@1"),
        *("S1:sector@1", "S2:entry@2", "S1:sector@2", "S1:sector@3"),
        *("london:arrival@4", "own:arrival@4", "EWR:arrival@4"),
    ]


def test_entries_are_counted_only_while_they_have_a_capacity():
    assert [str(each) for each in DAY.resources if each.kind == "entry"] == ["S2:entry"]
    free = DAY.with_capacities(Capacities())
    assert free.resources == DAY.resources[:-1]
    assert all(resource.kind != "entry" for resource, _ in free.cells(FLIGHTS[0], (0, 0, 0, 0)))


@pytest.mark.parametrize("second", [(0, 0, 0, 0), (1, 1, 2, 4), None])
def test_traffic_and_the_network_count_the_same_cells(second):
    delays = {"A1": (0, 0, 2, 3), "B2": second, "A3": (2, 2)}
    cells = Counter(cell for each in FLIGHTS if delays[each.name] for cell in DAY.cells(each, delays[each.name]))
    network = Network(DAY)
    load = network.load(network.timing(delays))
    assert {(network.resources[r], t + network.first_period): load[r, t] for r, t in np.argwhere(load)} == cells
    assert traffic(DAY, delays) == cells
    occupants = Occupants(DAY, delays)
    for cell in product(DAY.resources, DAY.horizon):
        inside = [
            each for each in FLIGHTS if delays[each.name] for used in DAY.cells(each, delays[each.name]) if used == cell
        ]
        assert Counter(occupants[cell]) == Counter(inside)


def test_traffic_follows_the_capacities_of_a_schedule_that_was_counted_before():
    metered, free = traffic(DAY), traffic(DAY.with_capacities(Capacities()))
    assert free == {cell: flights for cell, flights in metered.items() if cell[0].kind != "entry"} != metered


@pytest.mark.parametrize(
    ("flows", "cause"),
    [
        ([Flow("EWR")], "EWR is an airport"),
        ([Flow("stop"), Flow("stop", "BOS")], "duplicate flow name stop"),
        ([Flow("")], "not empty"),
        ([Flow("stop", ("BOS JFK",))], "holds a space"),
    ],
)
def test_a_bad_flow_is_refused(flows, cause):
    with pytest.raises(InputError, match=cause):
        replace(DAY, flows=flows)

"""The scenario folder: `scenario.toml`, `flights.csv`, `capacities.csv` and perhaps `flows.csv`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import tomli_w

from fairsky.domain.day.limits import SETTINGS
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.timed import TimedRate
from fairsky.domain.errors import Fault, InputError
from fairsky.files.day.capacities import numbered_rates, on_periods, respelled, write_capacities
from fairsky.files.day.flights import read_schedule, write_flights
from fairsky.files.day.flows import read_flows, write_flows
from fairsky.files.folder import staged_folder
from fairsky.files.table.dialect import reading, warn
from fairsky.files.table.source import locate, refuse
from fairsky.files.toml import read_settings


def load(folder: str | Path) -> Scenario:
    """Read a scenario folder. Bad input raises `InputError`, which lists every fault with its file and row."""
    return _load(Path(folder), as_typed=False)


def load_stored(folder: Path) -> Scenario:
    """Read the scenario that a plan was made for, in which codes that are spelled differently were different."""
    return _load(folder, as_typed=True)


def _load(folder: Path, *, as_typed: bool) -> Scenario:
    if not folder.is_dir():
        found = "is a file" if folder.exists() else "does not exist"
        refuse(folder, f"{found}; a scenario is a folder with scenario.toml, flights.csv and capacities.csv")
    faults: list[Fault] = []
    rate_faults: list[Fault] = []
    settings = scenario = None
    rates: dict[int, TimedRate] = {}
    with reading(), collector_paused():
        with _noting(faults):
            settings = read_settings(locate(folder / "scenario.toml"))
        with _noting(rate_faults):
            capacities = locate(folder / "capacities.csv")
            rates = numbered_rates(capacities, settings["start"] if settings else None)
        with _noting(faults):
            limited = None if as_typed else {rate.resource for rate in rates.values()}
            scenario = read_schedule(locate(folder / "flights.csv"), settings, limited)
        if (path := locate(folder / "flows.csv")).exists():
            with _noting(faults):
                scenario = read_flows(path, scenario)
        if (path := locate(folder / "options.csv")).exists():
            warn(Fault("route options are not used: every flight keeps its filed route", str(path)))
    if faults or rate_faults or scenario is None:
        raise InputError(*faults, *rate_faults)
    if not as_typed:
        rates = respelled(rates, scenario)
    return scenario.with_capacities(on_periods(capacities, rates, scenario))


def save_scenario(scenario: Scenario, out: str | Path) -> None:
    """Write a scenario folder. An earlier one is replaced only once the new one is complete."""
    with staged_folder(Path(out)) as folder:
        write_scenario(scenario, folder)


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Write a scenario's files into `folder`, which the caller has staged."""
    folder.mkdir(exist_ok=True)
    settings = {"start": scenario.start, **{key: getattr(scenario, key) for key in SETTINGS}}
    settings |= {"description": scenario.description} if scenario.description else {}
    (folder / "scenario.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    write_flights(scenario.flights, folder / "flights.csv")
    write_capacities(scenario, folder / "capacities.csv")
    if scenario.flows:
        write_flows(scenario.flows, folder / "flows.csv")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no garbage, so the search for cycles would only slow it, and more as it goes."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@contextmanager
def _noting(faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults += error.faults

"""The plan folder: `plan.csv` and `summary.json`, and beside them what later stages need to carry on."""

import json
import warnings
from dataclasses import replace
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from fairsky.domain.audit.fit import refuse, require_fit
from fairsky.domain.audit.rules import flight_violations
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import Fault, InputError, InputWarning
from fairsky.domain.plan.ledger import Ledger, Slot
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.situation import as_amended
from fairsky.domain.plan.stored import promises_from_data, promises_to_data
from fairsky.domain.results.result import Result
from fairsky.files.day.scenario import collector_paused, load_stored, write_scenario
from fairsky.files.folder import staged_folder, write_json
from fairsky.files.plan.delays import read_delays, write_plan
from fairsky.files.table.table import Row, read_table, write_table

FORMAT = 2
"""Format 1 had no promises."""
_LEDGERS = {"ledger": "slots.csv", "departures": "departure_slots.csv"}
_SLOT = ("slot", "airport", "time", "owner", "flight", "held")


def save(result: Result, out: str | Path, *, zone: str = "UTC") -> dict[str, Any]:
    """Write a plan folder and return its summary. An earlier result is replaced only once the new one is complete.

    With a `zone`, which is "local" or a name like "America/Chicago", `plan.csv` also has its times by that clock.
    """
    with staged_folder(Path(out)) as folder:
        return write_result(result, folder, zone)


def write_result(result: Result, folder: Path, zone: str = "UTC") -> dict[str, Any]:
    """Write the files of a plan folder into `folder`, which the caller has staged, and return its summary."""
    plan = result.plan
    folder.mkdir(parents=True, exist_ok=True)
    write_plan(plan, folder / "plan.csv", zone)
    write_scenario(plan.scenario, folder / "scenario")
    for field, name in _LEDGERS.items():
        if (ledger := getattr(plan, field)).slots or field == "ledger":
            _write_ledger(ledger, plan.scenario, folder / name)
    state = {"settings": plan.settings.to_dict(), "cancelled_by": plan.cancelled_by, "notes": plan.notes}
    write_json(folder / "state.json", {"format": FORMAT, **state, "promises": promises_to_data(plan.promises)})
    for name, sheet in result.sheets.items():
        write_table(folder / f"{name}.csv", *sheet)
    summary = result.summary()
    write_json(folder / "summary.json", summary)
    return summary


def load_plan(path: str | Path, scenario: Scenario | None = None, *, check: bool = True) -> Plan:
    """Read a `plan.csv`, or a plan folder, with all that one of our stages left beside it.

    With no `scenario`, the plan comes with the one that it was made under. With one, it comes with that scenario,
    amended by the plan's own restrictions, earliest times and cut connections. A plan that breaks a rule raises
    `InputError`; with `check=False`, overloaded capacities are let through.
    """
    path = Path(path) / "plan.csv" if Path(path).is_dir() else Path(path)
    if is_ours(path):
        plan = _read_ours(path, scenario)
    elif scenario is None:
        cause = "was not written by fairsky, so the scenario that it was made for must be given (revise: --previous)"
        raise InputError(Fault(cause if path.exists() else "does not exist", str(path)))
    else:
        plan = Plan(scenario, read_delays(path, scenario))
    plan = plan.with_slots()
    if check:
        return require_fit(plan, str(path))
    refuse(flight_violations(plan), str(path))
    return plan


def is_ours(path: Path) -> bool:
    """Whether a `plan.csv` has our state beside it."""
    return path.name == "plan.csv" and (path.parent / "state.json").is_file()


@collector_paused()
def _read_ours(path: Path, scenario: Scenario | None) -> Plan:
    state = _read_state(path.with_name("state.json"))
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were given when it was first read
        kept = load_stored(path.with_name("scenario"))
    if scenario is not None:
        if (scenario.start, scenario.period_minutes) != (kept.start, kept.period_minutes):
            raise InputError(Fault("was made for a scenario with another start or period length", str(path)))
        stored = Plan(kept, {}, **state)
        kept = as_amended(scenario, stored).with_capacities(scenario.capacities.lowest(kept.capacities))
        if hedge := stored.promises.hedge:
            known = scenario.capacities.lowest(stored.known_scenario.capacities)
            state["promises"] = replace(stored.promises, hedge=hedge.knowing(known))
    ledgers: dict[str, Any] = {
        field: _read_ledger(path.with_name(name), kept)
        for field, name in _LEDGERS.items()
        if field == "ledger" or path.with_name(name).exists()
    }
    state["promises"] = state["promises"].among(kept.by_name)
    return Plan(kept, read_delays(path, kept), **ledgers, **state)


def _write_ledger(ledger: Ledger, scenario: Scenario, path: Path) -> None:
    time = cache(scenario.time)
    slots = [
        (slot.name, slot.airport, time(slot.period), slot.owner, slot.flight, "yes" if slot.held else "")
        for slot in sorted(ledger.slots.values(), key=attrgetter("airport", "period", "name"))
    ]
    write_table(path, _SLOT, slots)


def _read_ledger(path: Path, scenario: Scenario) -> Ledger:
    period_of = cache(scenario.period)

    def slot(row: Row) -> Slot:
        period = period_of(row.time("time"))
        owner, flight = row.text("owner"), row.get("flight") or None
        return Slot(row.text("slot"), row.text("airport"), period, owner, flight, bool(row.get("held")))

    table = read_table(path, _SLOT)
    ledger = Ledger({parsed.name: parsed for _, parsed in table.parse(slot)})
    table.finish()
    return ledger


def _read_state(path: Path) -> dict[str, Any]:
    try:
        state = json.loads(path.read_text(encoding="utf-8"))
        if state["format"] > FORMAT:
            raise InputError(Fault(f"has format {state['format']}, which needs a later fairsky", str(path)))
        return {
            "settings": Settings.from_dict(state["settings"]),
            "cancelled_by": dict(state["cancelled_by"]),
            "notes": dict(state["notes"]),
            "promises": promises_from_data(state["promises"] if state["format"] > 1 else {}),
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(Fault(f"is damaged: {error!r}", str(path))) from None

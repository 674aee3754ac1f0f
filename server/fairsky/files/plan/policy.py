"""The folder of a policy, and a policy as JSON-like data."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from fairsky.domain.audit.rules import audit
from fairsky.domain.day.capacity import Capacities, Rate, Resource
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import AuditError, Fault, InputError, InputWarning
from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.settings import Settings
from fairsky.domain.plan.stored import promises_from_data, promises_to_data
from fairsky.domain.results.policy import Branch, Policy, PolicyKind, audit_tree
from fairsky.domain.results.result import Sheet
from fairsky.files.day.capacities import write_capacities
from fairsky.files.day.scenario import load_stored, write_scenario
from fairsky.files.folder import staged_folder, write_json
from fairsky.files.plan.delays import write_plan
from fairsky.files.table.table import write_table

_FORMAT = 2
"""Format 1 had no promises."""
_PLAIN = ("kind", "status", "objective", "bound", "seconds")


def save_policy(policy: Policy, out: str | Path) -> dict[str, Any]:
    """Write a policy folder and return its summary. An earlier one is replaced only once the new one is complete."""
    with staged_folder(Path(out)) as folder:
        write_scenario(policy.scenario, folder / "scenario")
        (folder / "policy.json").write_text(json.dumps(policy_to_data(policy)) + "\n", encoding="utf-8")
        plans = {f"outcomes/{number}": branch.plan for number, branch in enumerate(policy.branches, 1)}
        for name, plan in {"opening": policy.opening, **plans}.items():
            (folder / name).mkdir(parents=True)
            write_plan(plan, folder / name / "plan.csv")
            write_capacities(plan.scenario, folder / name / "capacities.csv")
        for name, sheet in policy.sheets.items():
            write_table(folder / f"{name}.csv", *sheet)
        write_json(folder / "summary.json", summary := policy.summary())
    return summary


def load_policy(folder: str | Path) -> Policy:
    """Read a policy folder, and audit its plans again."""
    path = Path(folder) / "policy.json"
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(Fault(f"cannot be read, so this is no folder from `adapt`: {error}", str(path))) from None
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were given when it was first read
        scenario = load_stored(path.with_name("scenario"))
    try:
        return policy_from_data(data, scenario)
    except InputError as error:
        raise InputError(*(Fault(fault.cause, str(path)) for fault in error.faults)) from None


def policy_to_data(policy: Policy) -> dict[str, Any]:
    """All of a policy but its scenario, as data that JSON can hold."""
    return {
        "format": _FORMAT,
        **{name: getattr(policy, name) for name in _PLAIN},
        "weather": {"set": policy.weather.set, "options": dict(policy.weather.options)},
        "stages": list(policy.stages),
        "opening": _plan_to_data(policy.opening, policy.scenario),
        "branches": [[name, chance, _plan_to_data(plan, policy.scenario)] for name, chance, plan in policy.branches],
        "details": dict(policy.details),
        "sheets": {name: [list(row) for row in (sheet.columns, *sheet.rows)] for name, sheet in policy.sheets.items()},
    }


def policy_from_data(data: Mapping[str, Any], scenario: Scenario) -> Policy:
    """The policy that `policy_to_data` gave, audited again on the scenario that it was made for."""
    try:
        if data["format"] > _FORMAT:
            raise InputError(f"the policy has format {data['format']}, which needs a later fairsky")
        policy = Policy(
            **{name: data[name] for name in _PLAIN},
            scenario=scenario,
            weather=Weather(**data["weather"]),
            opening=_plan_from_data(data["opening"], scenario),
            stages=tuple(map(int, data["stages"])),
            branches=tuple(Branch(name, p, _plan_from_data(plan, scenario)) for name, p, plan in data["branches"]),
            details=data["details"],
            sheets={name: Sheet(columns, list(map(tuple, rows))) for name, (columns, *rows) in data["sheets"].items()},
        )
        if policy.kind not in get_args(PolicyKind) or bool(policy.branches) != (policy.kind == "tree"):
            raise ValueError(f"a policy of the kind {policy.kind} with {len(policy.branches)} branches")
        audit(policy.opening)
        if policy.branches:
            audit_tree(policy.branches, policy.stages)
    except (AuditError, AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"the policy is damaged, or was made for another scenario: {error!r}") from None
    return policy


def _plan_to_data(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    """The flights that are not on time, and the rates of the resources that differ from the scenario's."""
    ours, theirs = plan.scenario.capacities.rates, scenario.capacities.rates
    changed = [resource for resource in {**theirs, **ours} if ours.get(resource) != theirs.get(resource)]
    return {
        "delays": {name: delays and list(delays) for name, delays in plan.delays.items() if not delays or delays[-1]},
        "settings": plan.settings.to_dict(),
        "cancelled_by": dict(plan.cancelled_by),
        "promises": promises_to_data(plan.promises),
        "rates": [[*resource, [list(rate) for rate in ours.get(resource, ())]] for resource in changed],
    }


def _plan_from_data(data: Mapping[str, Any], scenario: Scenario) -> Plan:
    changed = {Resource(name, kind): [Rate(*map(int, rate)) for rate in rates] for name, kind, rates in data["rates"]}
    rates = {**scenario.capacities.rates, **changed}
    capacities = Capacities.from_rows((resource, rate) for resource, listed in rates.items() for rate in listed)
    on_time = {name: (0,) * len(marks) for name, marks in scenario.marks.items()}
    late = {name: tuple(map(int, delays)) if delays else None for name, delays in data["delays"].items()}
    plan = Plan(scenario.with_capacities(capacities), on_time | late, Settings.from_dict(data["settings"]))
    promises = promises_from_data(data.get("promises", {}))
    return replace(plan, cancelled_by=data["cancelled_by"], promises=promises).with_slots()

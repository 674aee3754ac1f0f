"""The settings that a study tries on each of its days, and the table that comes of it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from fairsky.domain.errors import Fault, InputError, suggestion
from fairsky.domain.results.figures import figures
from fairsky.domain.results.result import Result, Sheet

MOST_SETTINGS = 10_000
_RBS_CHOICES = ("fair_airports", "fair_sectors", "cuts", "connections")
_BESIDE_RBS = ("cost", "delay_periods", "cancelled", "reversals")


def _amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < math.inf


def _count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**31


def _names(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list | tuple) and all(isinstance(each, str) for each in value))


_AMOUNT = _amount, "a number, 0 or more"
_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "stage": (("plan", "rbs").__contains__, '"plan" or "rbs"'),
    "method": (("auto", "monolithic").__contains__, '"auto" or "monolithic"'),
    "extra_cost": _AMOUNT,
    "fair_airports": (lambda value: _count(value) or _names(value), "a number of airports, or their codes"),
    "fair_sectors": (_names, "the codes of sectors"),
    "cuts": (_names, "a list of cuts"),
    "connections": (lambda value: isinstance(value, bool), "true or false"),
    "gap": _AMOUNT,
    "time_limit": _AMOUNT,
    "seed": (_count, "a whole number, 0 or more"),
}
_WEIGHT = "weight_"


class Setting(NamedTuple):
    """A name, and a value for each of some keys. The weight of a metric is under `weight_METRIC`."""

    name: str
    values: Mapping[str, Any]

    @property
    def stage(self) -> str:
        """`plan` or `rbs`."""
        return str(self.values["stage"])

    def choices(self) -> dict[str, Any]:
        """The keyword arguments of the stage."""
        choices = {key: value for key, value in self.values.items() if key in _KEYS and key != "stage"}
        if choices.get("fair_airports") == "all":
            del choices["fair_airports"]
        fairness = {key.removeprefix(_WEIGHT): value for key, value in self.values.items() if key not in _KEYS}
        return choices | ({"fairness": fairness} if fairness else {})


def expand(named: Mapping[str, Any], shared: Mapping[str, Any], file: str = "") -> list[Setting]:
    """A setting for every combination of each name's lists of numbers. `shared` holds the keys that a name omits."""
    faults = [Fault(cause, file, field=key) for key, cause in _faults(shared)]
    for name, own in named.items():
        found = _faults(own) if isinstance(own, Mapping) else [("", "must be a table")]
        faults += [Fault(cause, file, field=f"settings.{name}.{key}".rstrip(".")) for key, cause in found]
    if not named:
        faults.append(Fault("a study needs at least one setting", file, field="settings"))
    if faults:
        raise InputError(*faults)
    grids = {name: _grid({"stage": "plan", **shared, **own}) for name, own in named.items()}
    if sum(math.prod(map(len, grid.values())) for grid in grids.values()) > MOST_SETTINGS:
        raise InputError(Fault(f"the lists make more than {MOST_SETTINGS:,} settings", file))
    return [
        Setting(name, dict(zip(grid, values, strict=True)))
        for name, grid in grids.items()
        for values in product(*grid.values())
    ]


def _alternatives(value: Any) -> list[Any]:
    swept = isinstance(value, list | tuple) and value and all(isinstance(each, int | float) for each in value)
    return list(dict.fromkeys(value)) if swept else [value]


def _grid(keys: Mapping[str, Any]) -> dict[str, list[Any]]:
    flat = {key: value for key, value in keys.items() if key != "fairness"}
    flat |= {_WEIGHT + metric: weight for metric, weight in keys.get("fairness", {}).items()}
    used = ("stage", *_RBS_CHOICES) if keys["stage"] == "rbs" else flat
    return {key: _alternatives(value) for key, value in flat.items() if key in used}


def _faults(keys: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    checks: list[tuple[str, Any, Callable[[Any], bool], str]] = []
    for key, value in keys.items():
        if key == "fairness" and isinstance(value, Mapping):
            checks += [(f"fairness.{metric}", weight, *_AMOUNT) for metric, weight in value.items()]
        elif key == "fairness":
            yield key, "must be a table of weights, such as { reversal = 10 }"
        elif key not in _KEYS:
            yield key, f"is not a key of a study{suggestion(key, [*_KEYS, 'fairness'])}"
        elif keys.get("stage") == "rbs" and key not in ("stage", *_RBS_CHOICES):
            yield key, "does not apply to rbs"
        else:
            checks.append((key, value, *_KEYS[key]))
    for key, value, fits, wanted in checks:
        if not all(map(fits, _alternatives(value))):
            yield key, f"must be {wanted}, not {value!r}"


def measures(result: Result) -> dict[str, Any]:
    """A result's columns in the table of a study."""
    counted, baseline = figures(result.plan), result.details.get("rbs", {})
    return {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": round(result.seconds, 3),
        "delay_minutes": counted["delay_periods"] * result.plan.scenario.period_minutes,
        **counted,
        **{f"figure_{name}": term["figure"] for name, term in result.details.get("fairness", {}).items()},
        **{f"rbs_{name}": baseline[name] for name in _BESIDE_RBS if name in baseline},
    }


def tidy(runs: Iterable[tuple[str, Setting, Mapping[str, Any]]]) -> Sheet:
    """A row for each day and setting, with the setting's values and then the measures."""
    inputs, outputs = [], []
    for day, setting, measured in runs:
        values = {
            "target_gap" if key == "gap" else key: " ".join(value) if isinstance(value, list | tuple) else value
            for key, value in setting.values.items()
        }
        inputs.append({"day": day, "setting": setting.name, **values})
        outputs.append(measured)
    columns = list(dict.fromkeys(column for row in [*inputs, *outputs] for column in row))
    rows = [{**given, **measured} for given, measured in zip(inputs, outputs, strict=True)]
    return Sheet(columns, [[row.get(column) for column in columns] for row in rows])

"""How each kind of option is typed on the command line."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click

from fairsky.options.option import Kind, Option

PATH = click.Path(path_type=Path)


def _typed(name: str, read: Callable[[str], Any], example: str) -> click.ParamType[Any]:
    def convert(text: Any) -> Any:
        try:
            return read(text) if isinstance(text, str) else text
        except (ValueError, OverflowError):
            raise click.BadParameter(f"cannot read {text!r}; write it like {example}") from None

    made = click.types.FuncParamType(convert)
    made.name = name
    return made


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _share(text: str) -> float:
    if text.endswith("%"):
        return float(text[:-1]) / 100
    if float(text) > 1:
        raise click.BadParameter(f"write {text}% for a percentage, or a share such as 0.1")
    return float(text)


def _codes(text: str) -> tuple[str, ...]:
    from fairsky.domain.day.program import listed

    return listed(text)


def _airports(text: str) -> int | tuple[str, ...] | None:
    if text == "all":
        return None
    return int(text) if text.removeprefix("-").isdecimal() else _codes(text)


def _weights(context: click.Context, __: click.Parameter, values: tuple[str, ...]) -> dict[str, float]:
    """With an extra cost, only the ratio of the weights matters, so a name may come without one."""
    weights = {}
    for value in values:
        name, separator, weight = value.partition("=")
        if not separator and isinstance(context.params.get("extra_cost"), float):
            weight = "1"
        if name in weights:
            raise click.BadParameter(f"{name} is given twice")
        try:
            weights[name] = float(weight)
        except ValueError:
            raise click.BadParameter(f"cannot read {value!r}; write it like reversal=10") from None
    return weights


TIME = _typed("time", _time, "2025-07-18T18:00Z")
CLOCK_TIME = _typed("time", datetime.fromisoformat, "2025-07-18T18:00")
"""A time that has no zone until `--zone` gives it one, unless it names its own."""
_READINGS: dict[Kind, dict[str, Any]] = {
    "switch": {"is_flag": True},
    "text": {},
    "texts": {"multiple": True},
    "numbers": {"type": _typed("numbers", lambda text: [float(each) for each in text.split(",")], "0.5,2,10")},
    "share": {"type": _typed("percent", _share, "10%"), "is_eager": True},
    "time": {"type": CLOCK_TIME},
    "codes": {"type": _typed("codes", _codes, "ORD,EWR")},
    "airports": {"type": _typed("airports", _airports, "ORD,EWR"), "metavar": "N|CODES"},
    "sectors": {"type": _typed("sectors", lambda t: t if t == "all" else _codes(t), "S1,S2"), "metavar": "CODES|all"},
    "weights": {"multiple": True, "callback": _weights},
    "weather": {"type": PATH},
    "advisories": {"type": PATH, "multiple": True},
}


def reading(option: Option) -> dict[str, Any]:
    """The arguments of `click.option` that read an option's value and hold it to its limits."""
    unit = "MINUTES" if option.kind.endswith("minutes") else "N"
    match option.kind:
        case "word":
            return {"type": click.Choice(option.words)}
        case "number" | "minutes":
            return {"type": click.FloatRange(option.least, option.most), "metavar": unit}
        case "integer" | "whole minutes":
            return {"type": click.IntRange(option.least, option.most), "metavar": unit}
    return _READINGS[option.kind]


def slots(_: click.Context, __: click.Parameter, moves: tuple[str, ...]) -> dict[str, str]:
    """Each flight's new slot, from arguments such as UA12=ORD.221915A."""
    found: dict[str, str] = {}
    for move in moves:
        flight, _separator, slot = move.rpartition("=")
        if not (flight and slot):
            raise click.BadParameter(f"cannot read {move!r}; write it like UA12=ORD.221915A")
        if found.setdefault(flight, slot) != slot:
            raise click.BadParameter(f"{flight} is given two slots")
    return found

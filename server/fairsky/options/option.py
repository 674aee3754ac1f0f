"""What there is to say about one option."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "switch",
    "word",
    "text",
    "texts",
    "number",
    "numbers",
    "integer",
    "share",
    "minutes",
    "whole minutes",
    "time",
    "codes",
    "airports",
    "sectors",
    "weights",
    "weather",
]


@dataclass(frozen=True)
class Option:
    """An argument of a stage. A `name` such as "program.start" is a field of the stage's `program`."""

    name: str
    kind: Kind
    help: str
    default: Any = None
    metavar: str | None = None
    required: bool = False
    words: tuple[str, ...] = ()
    """What an option of the kind "word" may be."""
    least: int = 0
    most: int | None = None
    most_served: int | None = None
    """A server's own limit, where it is stricter than `most`."""
    flag: str = ""
    """Its spelling on the command line, where that is not `name` with dashes."""
    field: str = ""
    """Its field in a request, where that is not `name`."""
    when_set: Any = None
    """What it is if its field, a bool, is set. Otherwise it has its default."""


def arguments(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values of options as a stage's arguments: those of the program become one `Program`, if any is given."""
    plain = {name: value for name, value in values.items() if "." not in name}
    parts = {name.partition(".")[2]: value for name, value in values.items() if "." in name and value is not None}
    if parts:
        from fairsky.domain.day.program import Program

        plain["program"] = Program(**parts)
    return plain

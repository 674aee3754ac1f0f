"""What there is to say about one option."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import fairsky

if TYPE_CHECKING:
    from fairsky.stages.restrict import Restricted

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
    "advisories",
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

    @property
    def spelling(self) -> str:
        """Its flag."""
        return self.flag or "--" + self.name.replace("_", "-")


def arguments(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values of options as a stage's arguments: those of the program become one `Program`, if any is given."""
    plain = {name: value for name, value in values.items() if "." not in name}
    parts = {name.partition(".")[2]: value for name, value in values.items() if "." in name and value is not None}
    if parts:
        from fairsky.domain.day.program import Program

        plain["program"] = Program(**parts)
    return plain


def restricted(day: "fairsky.Scenario", choices: dict[str, Any], in_force: "fairsky.Plan | None") -> "Restricted":
    """The day under the restrictions among a stage's arguments. They are taken out, and the program is renewed."""
    restrictions = {name: choices.pop(name) for name in ("cuts", "advisories", "zone")}
    made = fairsky.restrict(day, **restrictions, program=choices.get("program"), in_force=in_force)
    if made.program:
        choices["program"] = made.program
    return made

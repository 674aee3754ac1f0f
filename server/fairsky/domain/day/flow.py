"""A named group of flights that a capacity can limit, as in a ground stop."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from fairsky.domain.day.flight import Flight, name_fault

SIDES = {"origins": "origin", "destinations": "destination", "airlines": "airline"}
"""Each list of a flow, with the field of a flight that it is matched against."""


@dataclass(frozen=True)
class Flow:
    """The flights from some `origins` to some `destinations`, of some `airlines`.

    Each is a list of codes or shell patterns, such as "EWR" or "EG*", or one text with spaces between them. An empty
    list means all. A `departure` or `arrival` capacity under the flow's name counts these flights as they take off or
    land.
    """

    name: str
    origins: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    airlines: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for side in SIDES:
            patterns = getattr(self, side)
            object.__setattr__(self, side, tuple(patterns.split() if isinstance(patterns, str) else patterns))

    def among(self, flights: Sequence[Flight]) -> tuple[Flight, ...]:
        """Those of some flights that belong to the flow."""
        for side, field in SIDES.items():
            if patterns := getattr(self, side):
                codes = matching(patterns, {getattr(flight, field) for flight in flights})
                flights = [flight for flight in flights if getattr(flight, field) in codes]
        return tuple(flights)


def matching(patterns: Collection[str], codes: Collection[str]) -> set[str]:
    """The codes that fit any of the patterns."""
    wild = [pattern for pattern in patterns if any(sign in pattern for sign in "*?[")]
    plain = set(patterns).difference(wild)
    return {code for code in codes if code in plain or any(fnmatchcase(code, pattern) for pattern in wild)}


class FlowFault(NamedTuple):
    """What is wrong with the flow at `position` in a list, and in which column of `flows.csv`."""

    position: int
    column: str
    cause: str


def flow_faults(flows: Sequence[Flow], airports: Collection[str]) -> Iterator[FlowFault]:
    """Every fault of some flows, on a day that has these airports."""
    seen = set()
    for position, flow in enumerate(flows):
        if cause := name_fault(flow.name):
            yield FlowFault(position, "flow", cause)
        elif flow.name in airports:
            cause = f"{flow.name} is an airport, so a capacity could mean either; give the flow another name"
            yield FlowFault(position, "flow", cause)
        elif flow.name in seen:
            yield FlowFault(position, "flow", f"duplicate flow name {flow.name}")
        seen.add(flow.name)
        for side in SIDES:
            causes = filter(None, map(_pattern_fault, getattr(flow, side)))
            if cause := next(causes, ""):
                yield FlowFault(position, side, cause)


def _pattern_fault(pattern: str) -> str:
    return name_fault(pattern) or ("" if pattern.split() == [pattern] else f"the code {pattern!r} holds a space")

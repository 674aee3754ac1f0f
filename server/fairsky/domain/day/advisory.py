"""A ground delay program or ground stop as the FAA publishes it, and which of several holds when."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from fairsky.domain.day.capacity import Rate
from fairsky.domain.day.inclusion import Inclusion
from fairsky.domain.day.scenario import Scenario

Measure = Literal["ground delay program", "ground stop"]


@dataclass(frozen=True)
class Advisory:
    """A `measure` for flights to an `airport` from `start` to `end`. With no `end`, it is cancelled from `start` on.

    A program has `rates`: the landings in each clock hour. `beneath` is what the airport's arrivals were limited to
    before any advisory, which a cancellation goes back to. `source` only serves messages.
    """

    issued: date
    number: int
    airport: str
    measure: Measure
    start: datetime
    end: datetime | None = None
    rates: tuple[int, ...] = ()
    included: Inclusion = field(default_factory=Inclusion)
    proposed: bool = False
    beneath: tuple[Rate, ...] = ()
    source: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"advisory {self.number:03} of {self.issued}"

    def to_dict(self) -> dict[str, Any]:
        """The advisory as values that JSON can hold."""
        times = {name: time.isoformat() for name in ("issued", "start", "end") if (time := getattr(self, name))}
        return asdict(self) | times | {"source": ""}

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Advisory":
        """The inverse of `to_dict`."""
        typed = {
            "issued": date.fromisoformat(plain["issued"]),
            "start": datetime.fromisoformat(plain["start"]),
            "end": plain["end"] and datetime.fromisoformat(plain["end"]),
            "rates": tuple(plain["rates"]),
            "included": Inclusion(**plain["included"]),
            "beneath": tuple(Rate(*rate) for rate in plain["beneath"]),
        }
        return cls(**{**plain, **typed})


class Term(NamedTuple):
    """An advisory's rates or stop, which hold until `end`. From `replaced` on, if ever, a later one takes over."""

    advisory: Advisory
    end: datetime
    replaced: datetime | None


def in_order(advisories: Iterable[Advisory]) -> tuple[Advisory, ...]:
    """Advisories as they were issued. Of one that is given twice, the last copy counts."""
    unique = {(each.issued, each.number, each.start, each.airport, each.measure): each for each in advisories}
    return tuple(unique[key] for key in sorted(unique))


def terms(advisories: Iterable[Advisory]) -> Iterator[Term]:
    """What is left of each advisory, once later ones of the same measure at its airport have replaced it."""
    issued = in_order(advisories)
    for position, advisory in enumerate(issued):
        later = issued[position + 1 :]
        starts = [each.start for each in later if (each.airport, each.measure) == (advisory.airport, advisory.measure)]
        if advisory.end and (end := min([advisory.end, *starts])) > advisory.start:
            yield Term(advisory, end, min(starts, default=None))


def exempted(advisories: Iterable[Advisory], scenario: Scenario) -> set[str]:
    """The flights that are due to land under a ground delay program, and lie outside its scope."""
    exempt = set()
    for advisory, _, replaced in terms(advisories):
        if advisory.measure == "ground delay program":
            first = scenario.period(advisory.start)
            last = scenario.period(replaced) if replaced else scenario.horizon.stop
            inbound = [flight for flight in scenario.flights if flight.destination == advisory.airport]
            due = [flight for flight in inbound if first <= scenario.marks[flight.name][-1] < last]
            exempt |= {flight.name for flight in due if not advisory.included.includes(flight)}
    return exempt

"""A working copy of a plan's two ledgers."""

from collections import defaultdict

from fairsky.domain.day.capacity import Cell
from fairsky.domain.plan.ledger import Ledger, Side, Slot
from fairsky.domain.plan.plan import Plan


class Slots:
    """The arrival and departure slots that a plan has `dealt`, with what has been `written` since."""

    def __init__(self, plan: Plan) -> None:
        self.dealt: dict[Side, Ledger] = {"arrival": plan.ledger, "departure": plan.departures}
        self.written: dict[str, Slot] = {}
        self._taken: dict[tuple[str, Side], str] = {}
        self._open: dict[Cell, dict[str, Slot]] = defaultdict(dict)
        for slot in *plan.ledger.open.values(), *plan.departures.open.values():
            self._open[slot.cell][slot.name] = slot

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.get(name) is not None

    def __getitem__(self, name: str) -> Slot:
        if (slot := self.get(name)) is None:
            raise KeyError(name)
        return slot

    def get(self, name: str) -> Slot | None:
        """The slot of that name, if there is one."""
        arrivals, departures = (ledger.slots for ledger in self.dealt.values())
        return self.written.get(name) or arrivals.get(name) or departures.get(name)

    def of(self, flight: str, side: Side = "arrival") -> Slot | None:
        """The slot that a flight has on one side, if it has one."""
        dealt = self.dealt[side].by_flight.get(flight)
        name = self._taken.get((flight, side), dealt.name if dealt else "")
        return slot if (slot := self.get(name)) and slot.flight == flight else None

    def open(self, cell: Cell) -> list[Slot]:
        """The slots of a cell that have no flight, by name."""
        return sorted(slots.values()) if (slots := self._open.get(cell)) else []

    def write(self, slot: Slot) -> None:
        """Enter a slot, in the place of its namesake if it has one."""
        self.written[slot.name] = slot
        if slot.flight:
            self._taken[slot.flight, slot.side] = slot.name
            self._open[slot.cell].pop(slot.name, None)
        else:
            self._open[slot.cell][slot.name] = slot

    def erase(self, name: str) -> None:
        """Take back a slot that the plan did not have."""
        self._open[self.written.pop(name).cell].pop(name, None)

    def ledger(self, side: Side) -> Ledger:
        """One side's ledger as it now stands."""
        slots = [slot for slot in self.written.values() if slot.side == side]
        return self.dealt[side].updated(slots) if slots else self.dealt[side]

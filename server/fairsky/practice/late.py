"""A flight that cannot make its slot takes the next that it can use, and the flights between move up."""

import math
from collections.abc import Callable, Iterable

from fairsky.domain.day.capacity import Cell, Resource
from fairsky.domain.day.change import UnflyableError
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.plan.ledger import RESERVE, Slot
from fairsky.practice.board import STRANDED, Board


class Gaps:
    """The places that a late flight leaves in its queues. Each passes back along its queue as other flights move up.

    Making one takes the flight out of the plan, but for the cells that it is `keeping`.
    """

    def __init__(self, board: Board, flight: Flight, keeping: Iterable[Cell] = ()) -> None:
        self._board, self._flight = board, flight
        places = _first_periods(board.usage.taken(flight))
        self._gap = {resource: at for resource, at in places.items() if board.usage.room((resource, at)) < math.inf}
        self._asked = dict(self._gap)
        self._scarce = {resource for resource, period in self._gap.items() if not board.is_free((resource, period))}
        self.slots = board.lift(flight, STRANDED, keeping)
        """The slots that the late flight has left, or those that have taken their place."""

    def pass_back(self, delays: Delays) -> None:
        """Let the flights that stand up to where `delays` would put the late one move up, where places are scarce."""
        for resource, last in _first_periods(self._board.usage.cells(self._flight, delays)).items():
            if resource in self._gap and (resource in self._scarce or not self._board.is_free((resource, last))):
                for period in range(self._asked[resource] + 1, last + 1):
                    if any(
                        self._move_up(name, resource, period) for name in self._board.usage.users((resource, period))
                    ):
                        self._gap[resource] = period
                self._asked[resource] = max(self._asked[resource], last)

    def pass_on(self) -> None:
        """Let the rest of each scarce queue move up, as far as the longest delay reaches."""
        marks, longest = len(self._board.scenario.marks[self._flight.name]), self._board.longest
        self._asked = dict(self._gap)
        self._gap = {resource: period for resource, period in self._gap.items() if resource in self._scarce}
        self.pass_back((2 * longest,) * marks)

    def _move_up(self, name: str, resource: Resource, period: int) -> bool:
        board, flight, old = self._board, self._board.flight(name), self._board.delays[name]
        if not (old and old[-1] and board.movable(name)) or name == self._flight.name:
            return False
        gain = period - self._gap[resource]
        landing = resource.kind == "arrival"
        trial = board.trajectory(flight, old[-1] - gain) if landing else tuple(delay - gain for delay in old)
        if not board.can_fly(flight, trial) or board.crossings(flight, trial):
            return False
        slot = self._open_slot(board.cell(flight, trial[-1]))
        if not (slot or board.is_free(board.cell(flight, trial[-1]))):
            return False
        left = board.place(flight, trial, slot)
        if slot:
            self.slots["arrival"] = left["arrival"]
        return True

    def _open_slot(self, cell: Cell) -> Slot | None:
        """The late flight's arrival slot, or the one that it has become, if that is still open in a cell."""
        slot = self.slots.get("arrival")
        return slot if slot in self._board.slots.open(cell) else None


def wait_in_queue(
    board: Board,
    flight: Flight,
    gaps: Gaps,
    trials: Iterable[Delays],
    otherwise: Callable[[Delays], bool] | None = None,
) -> Delays | None:
    """The first trial that has room once the flights between have moved up, or that is cleared `otherwise`."""
    for trial in trials:
        if not board.unready(flight, trial):
            gaps.pass_back(trial)
            if (board.has_own_room(flight, trial) and not board.full(flight, trial)) or (
                otherwise and otherwise(trial)
            ):
                return trial
    return None


def follow(board: Board, flights: Iterable[str]) -> None:
    """Find slots for those of some flights, and of their aircraft's later legs, that cannot fly as they stand."""
    for flight in sorted(map(board.flight, flights), key=lambda flight: (flight.arrival, flight.name)):
        for leg in flight, *board.onward(flight.name):
            if late_aircraft := board.misses_aircraft(leg):
                board.excuses.setdefault(leg.name, f"its inbound aircraft {leg.previous} is late")
                board.grounded.add(leg.name)
            delays = board.delays[leg.name]
            too_early = delays and delays[-1] < board.scenario.least_delay(leg)
            if late_aircraft or too_early or board.stranded(leg.name):
                _reslot(board, leg)


def _reslot(board: Board, flight: Flight) -> None:
    """Nobody else gets later. If the flight finds no slot, then nobody moves, and it is stranded."""
    old, airborne = board.delays[flight.name], board.has_left(flight.name)
    first = max(board.scenario.least_delay(flight), old[-1] if old else 0)
    trials = [board.trajectory(flight, delay) for delay in range(first, board.longest + 1)]
    keeping = board.flown_cells(flight, old)
    note = board.notes[flight.name] if board.stranded(flight.name) else STRANDED
    checkpoint = board.checkpoint()
    board.excuses.setdefault(flight.name, "its airline reported that it cannot make its slot")
    gaps = Gaps(board, flight, keeping)
    if trial := wait_in_queue(board, flight, gaps, trials) or _in_kept_slot(board, flight, trials):
        board.place(flight, trial)
        return
    if airborne:
        raise UnflyableError(f"{flight.name} is in the air and has no slot after its earliest time; revise the plan")
    board.roll_back(checkpoint)
    board.lift(flight, note)


def _in_kept_slot(board: Board, flight: Flight, trials: list[Delays]) -> Delays | None:
    """The last trial that a slot kept for pop-ups has room for. Only a flight that has no other may take one."""
    for trial in reversed(trials):
        slots = board.slots.open(board.cell(flight, trial[-1]))
        if any(slot.owner == RESERVE for slot in slots) and board.can_fly(flight, trial):
            return trial
    return None


def _first_periods(cells: list[Cell]) -> dict[Resource, int]:
    """The first period in which each resource is used, given cells that run from landing back to take-off."""
    return dict(cells)

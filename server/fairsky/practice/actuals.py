"""What really happened, which overrides the plan."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays
from fairsky.domain.errors import InputWarning, a_few
from fairsky.domain.plan.plan import soonest_delay
from fairsky.practice.board import Board
from fairsky.practice.late import Gaps, wait_in_queue
from fairsky.practice.push import Push

_ACTUAL = "actual time reported"
_MISSED = "still on the ground after its slot"
_PUSHED = "pushed back by a flight that missed its slot"


def override(board: Board, flights: Iterable[str]) -> None:
    """Bring the plan in line with the actual times of some flights, which are on the board already.

    A flight that has missed its slot gets the next that it can make. The flights between move up, and if that leaves no
    room, those that are still on the ground move back.
    """
    reported = sorted(map(board.flight, flights), key=lambda flight: (flight.arrival, flight.name))
    push = Push(board, _PUSHED)
    board.grounded |= {flight.name for flight in reported if _missed(board, flight)}
    moves = [(flight, board.delays[flight.name], new) for flight in reported if (new := _trajectory(board, flight))]
    board.longest = max([board.longest, *(new[-1] for flight, _, new in moves if board.reported_gone(flight.name))])
    gaps = {flight.name: Gaps(board, flight, board.flown_cells(flight, new)) for flight, _, new in moves}
    for flight, _, new in moves:
        board.excuses[flight.name] = "its actual times overrode the plan"
        if board.actuals[flight.name].landed:
            board.place(flight, new, note=_ACTUAL, leaving=gaps[flight.name].slots)
        push.clear(flight)
    for flight, old, new in sorted(moves, key=lambda move: not board.reported_gone(move[0].name)):
        if board.actuals[flight.name].landed:
            gaps[flight.name].pass_back(new)
        else:
            _next_slot(board, flight, old, new, gaps[flight.name], push)
    pushed = push.finish()
    for gap in gaps.values() if pushed else ():
        gap.pass_on()
    board.strained |= bool(moves)


def unlink(board: Board) -> None:
    """Cut each connection that a flight is reported not to have waited for: it flew with another aircraft."""
    cut = []
    for name in sorted(board.touched):
        for leg in board.flight(name), *board.onward(name):
            if leg.previous and board.reported_gone(leg.name) and board.misses_aircraft(leg):
                cut.append(leg)
                board.amend(leg.name, previous=None)
    if cut:
        board.promises = replace(
            board.promises, unlinked=board.promises.unlinked.union(str(leg.previous) for leg in cut)
        )
        cause = "these flights left before their aircraft were ready, so their connections are cut"
        warnings.warn(f"{cause}: {a_few([leg.name for leg in cut])}", InputWarning, stacklevel=2)


def _missed(board: Board, flight: Flight) -> bool:
    actual, delays = board.actuals[flight.name], board.delays[flight.name]
    return bool(delays and actual.waiting and not actual.has_left and board.leaves(flight, delays) < actual.waiting)


def _trajectory(board: Board, flight: Flight) -> Delays | None:
    """The earliest trajectory that a flight's actual times allow, unless it flies so already.

    An early time counts as no delay, and time made up in the air leaves the delay as it was at take-off.
    """
    scenario, actual, old = board.scenario, board.actuals[flight.name], board.delays[flight.name]
    marks = len(scenario.marks[flight.name])
    if not actual.has_left:
        return (soonest_delay(scenario, flight, board.now),) * marks if flight.name in board.grounded else None
    arrival = max(0, scenario.period(actual.landed) - board.due(flight)) if actual.landed else None
    if actual.departed:
        ground = max(0, scenario.period(actual.departed) - board.due(flight, "departure"))
    else:
        ground = min(old[0], arrival or 0) if old else arrival or 0
    route = old if old and old[0] == ground else (ground,) * marks
    landing = max(route[-1], scenario.least_delay(flight)) if arrival is None else max(ground, arrival)
    new = (*(min(delay, landing) for delay in route[:-1]), landing)
    return None if new == old else new


def _next_slot(board: Board, flight: Flight, old: Delays | None, soonest: Delays, gaps: Gaps, push: Push) -> None:
    """A flight that left early moves nobody back: it lands in free capacity, or holds for the slot that it had."""
    airborne, earlier = board.reported_gone(flight.name), board.before.promises.actuals.get(flight.name)
    corrected = bool(earlier and earlier.has_left)

    def pushes(trial: Delays) -> bool:
        return (corrected or old is None or trial[-1] >= old[-1]) and push.make_room(flight, trial)

    if trial := wait_in_queue(board, flight, gaps, _trials(board, soonest, airborne), pushes):
        board.place(flight, trial, note=_ACTUAL if airborne else _MISSED, leaving=gaps.slots)
    elif airborne:
        board.place(flight, soonest, note=_ACTUAL)
        push.clear(flight)


def _trials(board: Board, soonest: Delays, airborne: bool) -> Iterator[Delays]:
    """A flight in the air holds, for as long as the longest delay at most. One on the ground waits there."""
    longest = board.longest
    if airborne:
        return ((*soonest[:-1], landing) for landing in range(soonest[-1], soonest[-1] + longest + 1))
    return ((delay,) * len(soonest) for delay in range(soonest[0], longest + 1))

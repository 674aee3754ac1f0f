"""The stored day and a server for it. The release, its client alone, and this version all run this module."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import permutations
from pathlib import Path

from fairsky_client import Offer

STORED = Path(__file__).parent / "stored"
COMMAND = (sys.executable, "-m", "fairsky")
DATABASE = "fairsky.sqlite"
PROGRAM = "monday"


def recorded(name):
    """One of the records that the release made."""
    return json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))


def at(clock):
    """A time on the stored day."""
    return datetime.fromisoformat(f"2031-03-10T{clock}").replace(tzinfo=UTC)


@contextmanager
def serving(state, command=COMMAND, env=None):
    """The address of a server on a state folder."""
    words = [*command, "serve", "--listen", "127.0.0.1:0", "--state", state, "--workers", "1", "--log-level", "warning"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=env) as server:
        try:
            address = re.search(r"127\.0\.0\.1:\d+", server.stdout.readline())
            assert address, "the server did not start"
            yield address[0]
        finally:
            server.terminate()


def matching_offers(flights, first, second):
    """An offer for each of two airlines, such that they would exchange two pairs of slots at ORD."""
    queue = [flight for flight in flights if flight.destination == "ORD" and flight.status == "flown"]

    def period(time):
        return (time - at("00:00")) // timedelta(minutes=15)

    def can_move_up(flight, other):
        return period(flight.arrival) <= period(other.controlled_arrival) < period(flight.controlled_arrival)

    for down, up, other_down, other_up in permutations(queue, 4):
        airlines = [flight.airline for flight in (down, up, other_down, other_up)]
        if airlines == [first, first, second, second] and can_move_up(up, other_down) and can_move_up(other_up, down):
            return (
                Offer("first", down.name, other_up.controlled_arrival, up.name, other_down.controlled_arrival, value=2),
                Offer("second", other_down.name, up.controlled_arrival, other_up.name, down.controlled_arrival),
            )
    raise AssertionError("the plan leaves nothing to trade")

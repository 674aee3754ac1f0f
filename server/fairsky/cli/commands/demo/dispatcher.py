"""An airline of the demo. It has a connection of its own, and decides from what its token lets it see."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice
from typing import NamedTuple

from fairsky_client import Client, Offer, errors
from fairsky_client.records import Change

_MOST_OFFERS = 20
_NEIGHBOURS = timedelta(minutes=90)
_LATELY = timedelta(hours=2)
_GIVEN, _ASKED = timedelta(minutes=45), timedelta(minutes=15)


class _Landing(NamedTuple):
    time: datetime
    flight: str
    airport: str
    delay: timedelta
    last_leg: bool


class Dispatcher:
    """Looks after one airline's flights in one program."""

    def __init__(self, client: Client, program: str) -> None:
        self.client, self._program = client, program
        self.airline = client.whoami().airline

    def _landings(self) -> list[_Landing]:
        flights = self.client.flights(self._program, airline=self.airline)
        inbound = {flight.previous for flight in flights}
        return sorted(
            _Landing(
                f.controlled_arrival, f.name, f.destination, f.controlled_arrival - f.arrival, f.name not in inbound
            )
            for f in flights
            if f.controlled_arrival
        )

    def cancel(self, airport: str) -> str | None:
        """Give up the first flight that is late into an airport, and leave its later legs to a spare aircraft."""
        for landing in self._landings():
            if landing.airport == airport and landing.delay:
                self.client.cancel(self._program, landing.flight, keep_later_legs=True)
                return landing.flight
        return None

    def substitute(self) -> tuple[str, str, timedelta] | None:
        """Move the late flight that gains most into an open slot. Returns the flight, the slot and the gain."""
        slots = self.client.slots(self._program, airline=self.airline)
        taken = {slot.flight: slot for slot in slots}
        moves = [
            (gain, landing.flight, slot.name)
            for landing in self._landings()
            for slot in slots
            if not slot.flight and slot.airport == landing.airport
            if timedelta(0) < (gain := taken[landing.flight].time - slot.time) <= landing.delay
        ]
        for gain, flight, slot in sorted(moves, reverse=True):
            with suppress(errors.FailedPreconditionError):  # its aircraft, or a sector on its way, does not allow it
                self.client.substitute(self._program, {flight: slot}, base_revision=slots.revision)
                return flight, slot, gain
        return None

    def report(self, airport: str, now: datetime, *, one_is_late: bool) -> tuple[int, str | None]:
        """Say which flights to an airport have left by `now`. Returns how many, and the one that missed its time."""
        flights = self.client.flights(self._program, airline=self.airline)
        gone = [
            (f.controlled_departure, f.name) for f in flights if f.destination == airport and f.controlled_departure
        ]
        gone = sorted(each for each in gone if now - _LATELY <= each[0] < now)
        late = gone.pop()[1] if gone and one_is_late else None
        changes = [Change(flight=name, action="departed", time=time) for time, name in gone]
        changes += [Change(flight=late, action="waiting", time=now)] if late else []
        if changes:
            self.client.apply_changes(self._program, changes)
        return len(gone), late

    def offer(self) -> int:
        """Offer to delay a flight further if a late one behind it moves up. Returns the number of offers."""
        if offers := list(islice(self._offers(), _MOST_OFFERS)):
            self.client.offer(self._program, *offers)
        return len(offers)

    def _offers(self) -> Iterator[Offer]:
        landings = self._landings()
        for up in sorted(
            (landing for landing in landings if landing.delay >= _ASKED), key=lambda landing: landing.delay
        ):
            near = [d for d in landings if d.airport == up.airport and d != up and abs(d.time - up.time) <= _NEIGHBOURS]
            for down in sorted(near, key=lambda down: (not down.last_leg, abs(down.time - up.time)))[:2]:
                name = f"{up.flight} for {down.flight}"
                yield Offer(name, down.flight, down.time + _GIVEN, up.flight, up.time - _ASKED)

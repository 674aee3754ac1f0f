"""The calls that every caller may make."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any, TypedDict, Unpack, cast

from fairsky_client._calls import Calls, request_for
from fairsky_client._wire import decode
from fairsky_client.records import Capacity, Event, Listing, Offer, PlannedFlight, Plugin, Program, Round, Slot, Token


class Which(TypedDict, total=False):
    """Another plan than the one in force: a past `revision` or, for the authority, a `result` of an `operation`."""

    revision: int
    operation: str
    result: int


class Reading(Calls):
    """Reads what is public or the caller's own. Round 0 stands for the latest."""

    async def whoami(self) -> Token:
        """The caller's role and airline."""
        return decode(Token, (await self._call("WhoAmI")).token)

    async def plugins(self) -> list[Plugin]:
        """The fairness metrics, trading models and uncertainty sets that the server has."""
        return await self._list("ListPlugins", Plugin, "plugins")

    async def programs(self) -> dict[str, int]:
        """The revision of each program, by name."""
        return {program.name: program.revision for program in (await self._call("ListPrograms")).programs}

    async def program(self, program: str, **which: Unpack[Which]) -> Program:
        """A program's settings and totals."""
        return decode(Program, (await self._call("GetProgram", plan={"program": program, **which})).program)

    async def flights(
        self, program: str, *, airline: str = "", airport: str = "", **which: Unpack[Which]
    ) -> Listing[PlannedFlight]:
        """The flights with their planned times, of all or one `airline`, landing anywhere or at one `airport`."""
        plan = {"program": program, **which}
        return await self._list("ListFlights", PlannedFlight, "flights", plan=plan, airline=airline, airport=airport)

    async def slots(
        self, program: str, *, airline: str = "", airport: str = "", departures: bool = False, **which: Unpack[Which]
    ) -> Listing[Slot]:
        """The public list of arrival slots, or of `departures`: all, one `airline`'s, or those at one `airport`."""
        values = {"airline": airline, "airport": airport, "departures": departures}
        return await self._list("ListSlots", Slot, "slots", plan={"program": program, **which}, **values)

    async def capacities(self, program: str, *, as_rates: bool = False, **which: Unpack[Which]) -> Listing[Capacity]:
        """The capacities in force, for each period or `as_rates` where they were spread. The rest is unlimited."""
        plan = {"program": program, **which}
        return await self._list("ListCapacities", Capacity, "capacities", plan=plan, as_rates=as_rates)

    async def history(self, program: str) -> Listing[Event]:
        """Who did what, oldest first."""
        return await self._list("ListHistory", Event, "events", program=program)

    async def round(self, program: str, round: int = 0) -> Round:
        """A trading round."""
        return decode(Round, (await self._call("GetRound", program=program, round=round)).round)

    async def offers(self, program: str, round: int = 0) -> Listing[Offer]:
        """A round's offers and what became of them. An airline gets only its own."""
        return await self._list("ListOffers", Offer, "offers", program=program, round=round)

    async def watch(
        self,
        program: str,
        *,
        after_revision: int | None = None,
        after_sequence: int | None = None,
        timeout: float | None = None,
    ) -> AsyncGenerator[Event, None]:
        """The program's events from the moment that this returns, or from after a revision or an event's sequence.

        If the connection breaks, the watch resumes with nothing lost or repeated. It goes on until it is closed, or
        until `DeadlineExceededError` after `timeout` seconds.
        """
        start = {"after_revision": after_revision} if after_sequence is None else {"after_sequence": after_sequence}
        events = self._events(request_for("WatchProgram", program=program, **start), timeout)
        await anext(events)
        return cast(AsyncGenerator[Event, None], events)

    async def _events(self, request: Any, timeout: float | None) -> AsyncGenerator[Event | None, None]:
        """None once the watch stands, and then its events."""
        standing = False
        async with aclosing(self._follow("WatchProgram", request, timeout)) as replies:
            async for reply in replies:
                request.after_sequence = reply.sequence
                if not standing:
                    standing = True
                    yield None
                if reply.HasField("event"):
                    yield decode(Event, reply.event)

    async def wait_for_round(self, program: str, round: int = 0, *, timeout: float | None = None) -> Round:
        """A round, once it has cleared or failed."""
        async with aclosing(await self.watch(program, timeout=timeout)) as events:
            found = await self.round(program, round)
            while found.state in ("open", "closed"):
                if (await anext(events)).round == found.number:
                    found = await self.round(program, found.number)
        return found

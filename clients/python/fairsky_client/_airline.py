"""The calls by which an airline changes its own flights and trades."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TypedDict, Unpack

from fairsky_client._calls import Calls
from fairsky_client._wire import decode
from fairsky_client.records import Change, CostPoint, Offer, Outcome


class Safeguards(TypedDict, total=False):
    """What a change takes.

    It is aborted if something that it names has changed since `base_revision`. `validate_only` says what would
    happen, and changes nothing. A `request_id` of the caller's own makes it act once even if the caller restarts.
    """

    base_revision: int
    validate_only: bool
    request_id: str


class Changing(Calls):
    """Makes changes that take effect at once."""

    async def _change(self, rpc: str, program: str, safeguards: Safeguards, /, **values: Any) -> Outcome:
        options: dict[str, Any] = {**safeguards}
        values["request_id"] = options.pop("request_id", "")
        return decode(Outcome, await self._call(rpc, program=program, options=options, **values))


class Airline(Changing):
    """Each call succeeds or fails whole."""

    async def cancel(
        self, program: str, *flights: str, keep_later_legs: bool = False, **safeguards: Unpack[Safeguards]
    ) -> Outcome:
        """Cancel flights, and the later legs of their aircraft unless told. The slots stay the airline's."""
        return await self._change(
            "CancelFlights", program, safeguards, flights=flights, keep_later_legs=keep_later_legs
        )

    async def report_earliest(
        self, program: str, flight: str, earliest: datetime, **safeguards: Unpack[Safeguards]
    ) -> Outcome:
        """Say when a flight can land at the earliest. If that is past its slot, it takes a later one."""
        return await self._change("ReportEarliest", program, safeguards, flight=flight, earliest=earliest)

    async def apply_changes(self, program: str, changes: Iterable[Change], **safeguards: Unpack[Safeguards]) -> Outcome:
        """Make several cancellations, reinstatements and reports as one change."""
        return await self._change("ApplyChanges", program, safeguards, changes=changes)

    async def substitute(self, program: str, slots: Mapping[str, str], **safeguards: Unpack[Safeguards]) -> Outcome:
        """Move flights among the airline's own slots. `slots` names each flight's new slot."""
        return await self._change("SwapSlots", program, safeguards, slots=slots)

    async def hold(
        self, program: str, slot: str, *, release: bool = False, **safeguards: Unpack[Safeguards]
    ) -> Outcome:
        """Hold an open slot back from compression, or release it."""
        return await self._change("HoldSlot", program, safeguards, slot=slot, release=release)

    async def set_delay_costs(
        self,
        program: str,
        curves: Mapping[str, Iterable[CostPoint | tuple[float, float]]],
        **safeguards: Unpack[Safeguards],
    ) -> Outcome:
        """Say what landing late costs each flight, as (minutes, cost) points. With none, it has the usual cost."""
        costs = [
            {"flight": flight, "delay_cost": [CostPoint(*at) if isinstance(at, tuple | list) else at for at in curve]}
            for flight, curve in curves.items()
        ]
        return await self._change("SetDelayCosts", program, safeguards, costs=costs)

    async def offer(
        self, program: str, *offers: Offer, round: int = 0, validate_only: bool = False, request_id: str = ""
    ) -> int:
        """Put sealed offers into the open round, and return its number."""
        reply = await self._call(
            "SubmitOffers",
            program=program,
            offers=offers,
            round=round,
            validate_only=validate_only,
            request_id=request_id,
        )
        return int(reply.round)

    async def withdraw(self, program: str, *offers: str, round: int = 0, request_id: str = "") -> None:
        """Take offers out of the open round, by name."""
        await self._call("WithdrawOffers", program=program, offers=offers, round=round, request_id=request_id)

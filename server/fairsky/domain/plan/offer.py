"""An airline's offer to trade, and what can be wrong with one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.plan import Plan

Objective = Literal["most", "equal", "balanced", "value"]
Pin = Literal["trajectory", "landing"]
"""What a flight in no executed offer keeps."""


@dataclass(frozen=True, slots=True)
class Offer:
    """`airline` lets `down_flight` land as late as `down_latest`, if `up_flight` lands by `up_latest`.

    Each limit stands for the whole period that holds it. `value` ranks the offer among its own airline's.
    """

    name: str
    airline: str
    down_flight: str
    down_latest: datetime
    up_flight: str
    up_latest: datetime
    value: float = 1.0


def check_offers(plan: Plan, offers: Iterable[Offer]) -> None:
    """Raise `InputError` with every fault of the offers, a name that is used twice included."""
    if faults := [fault for _, fault in listed_faults(plan, offers)]:
        raise InputError(*faults)


def listed_faults(plan: Plan, offers: Iterable[Offer]) -> Iterator[tuple[int, Fault]]:
    """Every fault of the offers, each with the position of its offer."""
    names = set()
    for position, offer in enumerate(offers):
        if offer.name in names:
            yield position, Fault(f"offer {offer.name}: an earlier offer has the same name", field="offer")
        names.add(offer.name)
        yield from ((position, fault) for fault in offer_faults(plan, offer))


def offer_faults(plan: Plan, offer: Offer) -> list[Fault]:
    """What is wrong with one offer, by column of `offers.csv`. The cost does not depend on the size of the plan."""
    return [Fault(f"offer {offer.name}: {cause}", field=column) for column, cause in _causes(plan, offer)]


def _causes(plan: Plan, offer: Offer) -> Iterator[tuple[str, str]]:
    if not offer.name:
        yield "offer", "an offer needs a name"
    if not 0 <= offer.value < math.inf:
        yield "value", f"the value must be a number, 0 or more, not {offer.value}"
    if offer.down_flight == offer.up_flight:
        yield "up_flight", f"the same flight {offer.up_flight} is on both sides"
        return
    for side, name, latest in ("down", offer.down_flight, offer.down_latest), ("up", offer.up_flight, offer.up_latest):
        flight = plan.scenario.by_name.get(name)
        if flight is None:
            yield f"{side}_flight", f"unknown flight {name}"
        elif flight.airline != offer.airline:
            yield f"{side}_flight", f"{name} belongs to another airline, not to {offer.airline}"
        elif (landing := plan.landing(name)) is None:
            yield f"{side}_flight", f"{name} is cancelled"
        elif latest.tzinfo is None:
            yield f"{side}_latest", "the limit needs a time zone"
        elif (plan.scenario.period(latest) - landing) * (1 if side == "down" else -1) <= 0:
            aim = f"allow {name} to land later" if side == "down" else f"move {name} earlier"
            slot = f"{plan.scenario.time(landing):%Y-%m-%d %H:%M}Z"
            yield f"{side}_latest", f"the limit does not {aim} than its period, which begins at {slot}"

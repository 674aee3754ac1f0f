"""Offers that airlines would make to have more flights on time (thesis section 3.5)."""

import random
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from fairsky.domain.audit.fit import require_fit
from fairsky.domain.audit.trades import ON_TIME_MINUTES
from fairsky.domain.day.flight import Flight
from fairsky.domain.errors import Fault, InputError, InputWarning
from fairsky.domain.plan.offer import Offer
from fairsky.domain.plan.plan import Plan

_CONCEDED_MINUTES = 45

_Pair = tuple[Flight, Flight]


def on_time_offers(
    plan: Plan, *, count: int | None = None, local_share: float | None = None, seed: int = 0
) -> list[Offer]:
    """Offers that each let one late flight land up to 45 minutes later, if another lands within 15 of its schedule.

    The late flights take turns as the up flight, each with a random late flight of its own airline. `count` defaults
    to the number of late flights. In `local_share` of the offers both flights land at one airport; by default that is
    left to chance.
    """
    if count is not None and count < 0:
        raise InputError(Fault(f"must be 0 or more, not {count}", field="count"))
    if local_share is not None and not 0 <= local_share <= 1:
        raise InputError(Fault(f"must be between 0 and 1, not {local_share}", field="local_share"))
    scenario, chance = require_fit(plan).scenario, random.Random(seed)
    on_time = ON_TIME_MINUTES // scenario.period_minutes
    delay = {name: delays[-1] for name, delays in plan.delays.items() if delays and not plan.pinned(name)}
    late = [flight for flight in scenario.flights if delay.get(flight.name, 0) > on_time]
    ups = [flight for flight in late if scenario.least_delay(flight) <= on_time]
    downs = [flight for flight in late if delay[flight.name] < scenario.max_delay]
    wanted = len(ups) if count is None else count
    pairs = _pairs(downs, ups, wanted, local_share, chance)
    if not pairs or len(pairs) < (count or 0):
        warnings.warn(f"the plan's late flights allow only {len(pairs)} such offers", InputWarning, stacklevel=2)

    def offer(number: int, down: Flight, up: Flight) -> Offer:
        conceded = min(delay[down.name] + max(1, _CONCEDED_MINUTES // scenario.period_minutes), scenario.max_delay)
        down_latest = scenario.time(scenario.marks[down.name][-1] + conceded)
        up_latest = scenario.time(scenario.marks[up.name][-1] + on_time)
        return Offer(f"O{number}", up.airline, down.name, down_latest, up.name, up_latest)

    pairs.sort(key=lambda pair: (pair[1].airline, pair[1].arrival, pair[1].name))
    return [offer(number, *pair) for number, pair in enumerate(pairs, start=1)]


def _pairs(
    downs: Sequence[Flight], ups: Sequence[Flight], count: int, local_share: float | None, chance: random.Random
) -> list[_Pair]:
    """As many pairs as keep to the share, up to `count`."""
    if local_share is None:
        return list(islice(_in_turn(downs, ups, lambda local: True, chance), count))
    local = list(islice(_in_turn(downs, ups, lambda local: local, chance), round(local_share * count)))
    distant = list(islice(_in_turn(downs, ups, lambda local: not local, chance), count))
    while round(local_share * count) > len(local) or count - round(local_share * count) > len(distant):
        count = min(count - 1, len(local) + len(distant))
    return local[: round(local_share * count)] + distant[: count - round(local_share * count)]


def _in_turn(
    downs: Sequence[Flight], ups: Sequence[Flight], suits: Callable[[bool], bool], chance: random.Random
) -> Iterator[_Pair]:
    """Every pair that suits, given whether it is local, with the up flights taking turns in a random order."""
    fleets: dict[str, list[Flight]] = {}
    for down in downs:
        fleets.setdefault(down.airline, []).append(down)
    turns = deque(
        (up, [f for f in fleets.get(up.airline, ()) if f is not up and suits(f.destination == up.destination)])
        for up in chance.sample(ups, len(ups))
    )
    while turns:
        up, partners = turns.popleft()
        if partners:
            yield partners.pop(chance.randrange(len(partners))), up
            turns.append((up, partners))

"""From a plan and its offers to a round of trading, and from the round's best deal back to a plan."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, get_args

from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.offer import Objective, Offer, Pin, check_offers
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Sheet, Status
from fairsky.model.arrays import Flags
from fairsky.model.network import Network
from fairsky.plugins.registry import registry
from fairsky.plugins.trading import TradingModel
from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Book, Deal
from fairsky.solve.trading.clearing import clear
from fairsky.solve.trading.formulation import Round
from fairsky.solve.trading.goal import Goal
from fairsky.steps.pledges import Pledges

DEFAULT_MODEL = "monotone"
_CLOSING_SECONDS_PER_FLIGHT = 1e-4


class Cleared(NamedTuple):
    """The best deal of a round, why the search ended, and the airlines that were left out of its count."""

    best: Best
    status: Status
    idle: list[str]


def trading_round(
    plan: Plan,
    offers: Sequence[Offer],
    model: str | TradingModel,
    objective: Objective,
    deviation_weight: float,
    max_new_reversals: int | None,
    pin: Pin,
) -> Round:
    """The checked offers on a plan, with the rules under which they are cleared."""
    faults = [
        Fault(f"must be one of {', '.join(get_args(kind))}, not {value!r}", field=field)
        for field, kind, value in (("objective", Objective, objective), ("pin", Pin, pin))
        if value not in get_args(kind)
    ]
    faults += [
        Fault(f"must be between 0 and a million, not {value}", field=field)
        for field, value in (("deviation_weight", deviation_weight), ("max_new_reversals", max_new_reversals or 0))
        if not 0 <= value <= 1e6
    ]
    if faults:
        raise InputError(*faults)
    formulation = registry().get("trading model", model) if isinstance(model, str) else model
    check_offers(plan, offers)
    network = Network(plan.scenario)
    book = Book(plan, offers, pin, network, Pledges.of(network, plan.promises).swaps)
    return Round(book, formulation, Goal(offers, objective, deviation_weight), max_new_reversals)


def cleared(round_: Round, clock: Clock, gap: float, seed: int) -> Cleared:
    """Clear a round. Where airlines are compared, one that cannot trade at all is left out, or it would have a veto."""
    book, goal = round_.book, round_.goal
    solving = clock.part(max(0.0, clock.remaining - _CLOSING_SECONDS_PER_FLIGHT * len(book.plan.delays)))
    everyone = {offer.airline for offer in book.offers}
    idle = everyone - _airlines(book, book.whole.offers) if goal.compares else set()
    best, doubtful = Best(replace(round_, goal=goal.without(idle)), clock), everyone - idle if goal.compares else set()
    status: Status = "interrupted"
    with suppress(KeyboardInterrupt):
        proven = clear(best, solving, gap, seed)
        doubtful -= _airlines(book, best.rated.deal.executed)
        if unable := _unable(round_, doubtful, solving, seed):
            idle |= unable
            deal, best = best.rated.deal, Best(replace(round_, goal=goal.without(idle)), clock)
            best.offer(deal)
            proven = clear(best, solving, gap, seed)
        status = "optimal" if proven and not doubtful else clock.status
    if doubtful - _airlines(book, best.rated.deal.executed):  # what was proven may count an airline that should not
        best.score_bound, best.cost_bound = Best(replace(round_, goal=Goal(book.offers)), clock).score_bound, -math.inf
    return Cleared(best, status, sorted(idle))


def _unable(round_: Round, doubtful: set[str], clock: Clock, seed: int) -> set[str]:
    """The airlines of which it is proven that no deal executes an offer. Each that is decided leaves `doubtful`."""
    book, unable = round_.book, set()
    for airline in sorted(doubtful):
        if airline in doubtful and not clock.expired:
            best = Best(replace(round_, goal=Goal.favouring(book.offers, airline)), Clock())

            def answered(best: Best = best) -> bool:
                return best.proven or best.rated.score > 0 or clock.expired

            clear(best, Clock(clock.remaining / 2, stop=answered), 1.0, seed)
            if best.proven and not best.rated.score:
                unable.add(airline)
            doubtful -= unable | _airlines(book, best.rated.deal.executed)
    return unable


def _airlines(book: Book, offers: Flags) -> set[str]:
    return {offer.airline for offer in compress(book.offers, offers)}


def traded(plan: Plan, book: Book, deal: Deal, executed: Sequence[Offer]) -> Plan:
    """The plan after a deal, with its bargains. All may read a reason, so it names no offer and no other flight."""
    delays = book.network.delays(deal.timing)
    traders = {name: delays[name] for offer in executed for name in (offer.down_flight, offer.up_flight)}
    gained = {offer.up_flight: plan.scenario.period(offer.up_latest) for offer in executed}
    promises = replace(plan.promises, bargains={**plan.promises.bargains, **gained})
    after = plan.moved(traders, "moved in a trade that its airline offered", promises=promises)
    return after.moved(delays, "retimed by trading; its landing is unchanged").with_slots()


def untraded(book: Book, deal: Deal) -> Sheet:
    """Why each of the other offers did not run, in terms of its own airline's flights."""
    return Sheet(("offer", "airline", "reason"), list(_reasons(book, deal)))


def _reasons(book: Book, deal: Deal) -> Iterator[tuple[str, str, str]]:
    trading = book.involved(deal.executed)
    for number, offer in enumerate(book.offers):
        if deal.executed[number]:
            continue
        if not book.concedes[number]:
            why = book.plan.pinned(offer.down_flight) or f"{offer.down_flight} has the longest delay already"
            why += ", so the offer concedes nothing"
        elif not book.whole.offers[number]:
            why = book.plan.pinned(offer.up_flight) or f"{offer.up_flight} cannot be ready to land by its limit"
        elif trading[book.up[number]] or trading[book.down[number]]:
            why = f"{offer.up_flight if trading[book.up[number]] else offer.down_flight} traded in another offer"
        else:
            why = "not in the best set of trades found"
        yield offer.name, offer.airline, why

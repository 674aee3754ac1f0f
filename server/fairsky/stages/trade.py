"""Stage II: the authority clears the airlines' offers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from fairsky.domain.audit.fit import require_fit
from fairsky.domain.audit.trades import accounts_sheet, moved_flights, new_reversals, trade_violations, trades_sheet
from fairsky.domain.errors import AuditError, Fault, InputError
from fairsky.domain.plan.offer import Objective, Offer, Pin, check_offers
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result, Sheet, Status
from fairsky.plugins.registry import registry
from fairsky.plugins.trading import TradingModel
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Book, Deal
from fairsky.solve.trading.clearing import clear
from fairsky.solve.trading.formulation import Round, TradeModel
from fairsky.solve.trading.goal import TOLERANCE, Goal
from fairsky.steps.conclude import conclude
from fairsky.steps.moves import comparison

DEFAULT_MODEL = "monotone"
_CLOSING_SECONDS_PER_FLIGHT = 1e-4


def trade(
    plan: Plan,
    offers: Iterable[Offer],
    *,
    model: str | TradingModel = DEFAULT_MODEL,
    objective: Objective = "most",
    deviation_weight: float = 0.5,
    max_new_reversals: int | None = None,
    pin: Pin = "trajectory",
    gap: float = 0.001,
    time_limit: float = 60.0,
    seed: int = 0,
    progress: OnProgress | None = None,
    stop: ShouldStop | None = None,
) -> Result:
    """Execute the best set of offers that fits all capacities and connections, at the least delay cost.

    The best set has the `most` trades, the most with `equal` counts among the airlines that made offers, the most
    less `deviation_weight` times the deviation among them (`balanced`), or the highest `value`. A flight in no
    executed offer keeps its trajectory, or with `pin="landing"` only its landing. `gap` applies to the cost alone.
    The solve ends after `time_limit` seconds, on Ctrl-C or once `stop()` is true, with the best trades so far.
    """
    clock, offers = Clock(time_limit, progress, stop), tuple(offers)
    if not gap >= 0:
        raise InputError(Fault(f"must be 0 or more, not {gap}", field="gap"))
    round_ = _round(plan, offers, model, objective, deviation_weight, max_new_reversals, pin)
    best = Best(round_, clock)
    try:
        solving = clock.part(max(0.0, clock.remaining - _CLOSING_SECONDS_PER_FLIGHT * len(plan.delays)))
        status: Status = "optimal" if clear(best, solving, gap, seed) else clock.status
    except KeyboardInterrupt:
        status = "interrupted"
    deal, score, _ = best.rated
    score_bound = score if score >= best.score_bound - TOLERANCE else best.score_bound
    executed = [offer for offer, runs in zip(offers, deal.executed, strict=True) if runs]
    before = plan.with_slots()
    after = _traded(before, round_.book, deal, executed)
    if found := trade_violations(before, after, executed, pin, max_new_reversals):
        heading = f"the trades of the model {round_.formulation.name} failed their audit and were withheld:"
        raise AuditError("\n".join([heading, *found[:20]]))
    trading = {"model": round_.formulation.name, "objective": objective, "offers": len(offers)}
    trading |= {"score": round(score, 6), "score_bound": round(score_bound, 6)}
    changes = comparison(before, after, moved_flights(before, after))
    details = changes["details"] | {
        "trades": len(executed),
        "trades_bound": round(score_bound) if round_.goal.counts_trades else None,
        "trading": trading | {"new_reversals": new_reversals(before, after)},
    }
    sheets = changes["sheets"] | {
        "trades": trades_sheet(before, after, executed),
        "untraded": Sheet(("offer", "airline", "reason"), list(_untraded(round_.book, deal))),
        "accounts": accounts_sheet(before, after, offers, executed),
    }
    # The bound is on cost alone, so it says nothing of an objective that also weighs fairness.
    known = math.isfinite(best.cost_bound) and not any(plan.settings.fairness.values())
    return conclude(after, clock, status, bound=best.cost_bound if known else None, details=details, sheets=sheets)


def trading_program(
    plan: Plan, offers: Iterable[Offer], model: str | TradingModel = DEFAULT_MODEL, objective: Objective = "most"
) -> TradeModel:
    """The unsolved integer program of `trade`, which minimises minus the score."""
    round_ = _round(plan, tuple(offers), model, objective, 0.5, None, "trajectory")
    program = TradeModel(round_, round_.book.whole)
    program.objective = -program.score
    return program


def _round(
    plan: Plan,
    offers: Sequence[Offer],
    model: str | TradingModel,
    objective: Objective,
    deviation_weight: float,
    max_new_reversals: int | None,
    pin: Pin,
) -> Round:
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
    require_fit(plan)
    check_offers(plan, offers)
    return Round(Book(plan, offers, pin), formulation, Goal(offers, objective, deviation_weight), max_new_reversals)


def _traded(plan: Plan, book: Book, deal: Deal, executed: Sequence[Offer]) -> Plan:
    """The plan after a deal. Everyone may read a reason, so it names no offer and no other flight."""
    delays = book.network.delays(deal.timing)
    traders = {name: delays[name] for offer in executed for name in (offer.down_flight, offer.up_flight)}
    traded = plan.moved(traders, "moved in a trade that its airline offered")
    return traded.moved(delays, "retimed by trading; its landing is unchanged").with_slots()


def _untraded(book: Book, deal: Deal) -> Iterator[tuple[str, str, str]]:
    """Why each of the other offers did not run, in terms of its own airline's flights."""
    traded = book.involved(deal.executed)
    for number, offer in enumerate(book.offers):
        if deal.executed[number]:
            continue
        if not book.whole.offers[number]:
            why = book.plan.pinned(offer.up_flight) or f"{offer.up_flight} cannot be ready to land by its limit"
        elif traded[book.up[number]] or traded[book.down[number]]:
            why = f"{offer.up_flight if traded[book.up[number]] else offer.down_flight} traded in another offer"
        else:
            why = "not in the best set of trades found"
        yield offer.name, offer.airline, why

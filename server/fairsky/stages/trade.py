"""Stage II: the authority clears the airlines' offers."""

import math
from collections.abc import Iterable

from fairsky.domain.audit.trades import accounts_sheet, new_reversals, trade_violations, trades_sheet
from fairsky.domain.errors import AuditError, Fault, InputError
from fairsky.domain.plan.offer import Objective, Offer, Pin
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.plugins.trading import TradingModel
from fairsky.solve.clock import Clock, OnProgress, ShouldStop
from fairsky.steps.conclude import Step, conclude
from fairsky.steps.situation import as_it_stands
from fairsky.steps.trading import DEFAULT_MODEL, cleared, traded, trading_round, untraded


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

    The best set has the `most` trades, the most with `equal` counts among the airlines that can trade, the most
    less `deviation_weight` times the deviation among them (`balanced`), or the highest `value`. A flight in no
    executed offer keeps its trajectory, or with `pin="landing"` only its landing. `gap` applies to the cost alone.
    Each flight that gains is promised its limit from then on.
    The solve ends after `time_limit` seconds, on Ctrl-C or once `stop()` is true, with the best trades so far.
    """
    clock, offers = Clock(time_limit, progress, stop), tuple(offers)
    if not gap >= 0:
        raise InputError(Fault(f"must be 0 or more, not {gap}", field="gap"))
    situation = as_it_stands(plan)
    before = situation.plan
    round_ = trading_round(before, offers, model, objective, deviation_weight, max_new_reversals, pin)
    best, status, idle = cleared(round_, clock, gap, seed)
    deal, score, _ = best.rated
    score_bound = score if best.proven else best.score_bound
    executed = [offer for offer, runs in zip(offers, deal.executed, strict=True) if runs]
    after = traded(before, round_.book, deal, executed)
    if found := trade_violations(before, after, executed, pin, max_new_reversals):
        heading = f"the trades of the model {round_.formulation.name} failed their audit and were withheld:"
        raise AuditError("\n".join([heading, *found[:20]]))
    trading = {"model": round_.formulation.name, "objective": objective, "offers": len(offers), "left_out": idle}
    trading |= {"score": round(score, 6), "score_bound": round(score_bound, 6)}
    details = {
        "trades": len(executed),
        "trades_bound": round(score_bound) if round_.goal.counts_trades else None,
        "trading": trading | {"new_reversals": new_reversals(before, after)},
    }
    sheets = {
        "trades": trades_sheet(before, after, executed),
        "untraded": untraded(round_.book, deal),
        "accounts": accounts_sheet(before, after, offers, executed),
    }
    traders = (name for offer in executed for name in (offer.down_flight, offer.up_flight))
    step = Step(situation, dict.fromkeys(traders, "its airline offered the move in a trade"))
    # The bound is on cost alone, so it says nothing of an objective that also weighs fairness.
    bound = best.cost_bound if math.isfinite(best.cost_bound) and not any(plan.settings.fairness.values()) else None
    return conclude(after, clock, status, step, bound=bound, details=details, sheets=sheets)

"""Clearing a trading round, as a worker does it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fairsky.domain.plan.offer import Offer, offer_faults
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.result import Result
from fairsky.options import declared
from fairsky.service.convert import read_offer
from fairsky.service.errors import blaming
from fairsky.service.solving.options import read_options
from fairsky.service.solving.orders import Order, stage
from fairsky_client.v1 import trading_pb2

_ACCOUNT = ("airline", "trades", "delay_minutes_before", "delay_minutes_after", "on_time_before", "on_time_after")


def trading(rules: trading_pb2.TradingRules) -> Order:
    """The trading stage under some rules, which are checked here. It still needs `plan` and `offers`."""
    with blaming("rules"):
        choices = read_options(rules, declared.TRADING_RULES)
        if rules.model:
            from fairsky.plugins.registry import registry

            registry().get("trading model", rules.model)
    return stage("trade", **choices)


def clear(
    plan: Plan, rules: trading_pb2.TradingRules, sealed: Iterable[trading_pb2.Offer], **control: Any
) -> tuple[Result, dict[str, Any]]:
    """The result of a round, and its outcome for the airlines. Offers that no longer fit the plan lapse."""
    fates: dict[str, dict[str, tuple[int, str]]] = defaultdict(dict)
    valid: dict[str, Offer] = {}
    for offer in map(read_offer, sealed):
        if faults := offer_faults(plan, offer):
            fates[offer.airline][offer.name] = trading_pb2.OFFER_STATE_LAPSED, faults[0].cause
        else:
            valid[str(len(valid))] = offer  # two airlines may use one name
    result = trading(rules).run(plan=plan, offers=[replace(offer, name=key) for key, offer in valid.items()], **control)
    declined = dict(_columns(result, "untraded", ("offer", "reason")))
    for key, offer in valid.items():
        state = trading_pb2.OFFER_STATE_DECLINED if key in declined else trading_pb2.OFFER_STATE_EXECUTED
        fates[offer.airline][offer.name] = state, declined.get(key, "")
    return result, {
        "trades": result.details["trades"],
        "accounts": _columns(result, "accounts", _ACCOUNT),
        "offers": fates,
    }


def _columns(result: Result, name: str, columns: Iterable[str]) -> list[Any]:
    sheet = result.sheets[name]
    positions = [sheet.columns.index(column) for column in columns]
    return [[row[position] for position in positions] for row in sheet.rows]

"""What a worker does. It gets and gives only what is stored, so that the server need not build or walk a plan."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.policy import Policy
from fairsky.domain.results.result import Result
from fairsky.options import declared
from fairsky.research.frontier.curve import Frontier
from fairsky.service import views
from fairsky.service.cautions import cautions
from fairsky.service.fields import struct
from fairsky.service.solving.clearing import clear
from fairsky.service.solving.options import read_options
from fairsky.service.solving.orders import ORDERS
from fairsky.service.solving.stored import Stored
from fairsky.service.storage.delta import between, pack, replay, unpack
from fairsky_client.v1 import operations_pb2, trading_pb2

_NICENESS = 10
_DEEDS = {
    "RationBySchedule": "rationed by schedule",
    "Optimize": "published an optimised plan",
    "SweepFrontier": "published a plan of the frontier",
    "Compress": "compressed the plan",
    "ReviseProgram": "revised the plan",
    "PlanRobust": "published a robust plan",
    "PlanAdaptive": "published the opening plan of a policy",
    "Observe": "followed the policy in the weather seen so far",
    "ClearRound": "made the trades of a round",
}


class Assignment(NamedTuple):
    """A stored request, the deltas of the program up to its base, and a policy or the offers that it needs."""

    action: str
    request: bytes
    deltas: Sequence[bytes]
    attached: bytes
    server_pid: int


class Answer(NamedTuple):
    """An `Operation` that holds only what was found, and the delta, event and extra of each of its results."""

    operation: bytes
    proposals: list[tuple[bytes, bytes, bytes]]


def work(assignment: Assignment, *, time_limit: float, progress: Any, stop: Any) -> Answer:
    """Run a solve."""
    _give_way_to(assignment.server_pid)
    plan = replay(None, map(unpack, assignment.deltas))
    control = {"time_limit": time_limit, "progress": progress, "stop": stop}
    operation = operations_pb2.Operation()
    with cautions() as doubts:
        if assignment.action == "ClearRound":
            choices = read_options(trading_pb2.ClearRoundRequest.FromString(assignment.request), declared.CLEARING)
            results, extra = _clear(plan, assignment.attached, choices | control)
        else:
            kind, read = ORDERS[assignment.action]
            stored = Stored(plan, lambda: replay(None, [unpack(assignment.deltas[0])]), assignment.attached)
            results, extra = _results(read(kind.FromString(assignment.request), stored).run(**control), operation)
    operation.warnings.extend(doubts)
    proposals = []
    for position, result in enumerate(results):
        operation.results.append(_result_message(result, summary=assignment.action != "PlanAdaptive"))
        delta = between(plan, result.plan)
        event = views.revision_event(plan, result, delta, "authority", assignment.action, _DEEDS[assignment.action])
        proposals.append((pack(delta) if delta else b"", event.SerializeToString(), b"" if position else extra))
    return Answer(operation.SerializeToString(), proposals)


def sealed_round(rules: trading_pb2.TradingRules, offers: Sequence[trading_pb2.Offer]) -> bytes:
    """What is attached to the clearing of a round."""
    return pack(
        {"rules": rules.SerializeToString().hex(), "offers": [each.SerializeToString().hex() for each in offers]}
    )


def _give_way_to(server: int) -> None:
    """A worker that shares the server's machine takes the processor only when no call needs it."""
    if hasattr(os, "setpriority") and os.getppid() == server:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, server) + _NICENESS)


def _clear(plan: Plan, attached: bytes, control: dict[str, Any]) -> tuple[list[Result], bytes]:
    sealed = unpack(attached)
    rules = trading_pb2.TradingRules.FromString(bytes.fromhex(sealed["rules"]))
    offers = [trading_pb2.Offer.FromString(bytes.fromhex(offer)) for offer in sealed["offers"]]
    result, outcome = clear(plan, rules, offers, **control)
    return [result], pack(outcome)


def _results(found: Result | Frontier | Policy, operation: operations_pb2.Operation) -> tuple[list[Result], bytes]:
    if isinstance(found, Result):
        return [found], b""
    if isinstance(found, Frontier):
        columns, rows = found.sheet()
        points = [dict(zip(columns, row, strict=True)) for row in rows]
        operation.summary.CopyFrom(struct({"metric": found.metric, "status": found.status, "points": points}))
        return [point.result for point in found.points], b""
    from fairsky.files.plan.policy import policy_to_data

    operation.summary.CopyFrom(struct(found.summary()))
    plans = [found.opening, *(branch.plan for branch in found.branches)]
    kept = {"scenario": between(None, Plan(found.scenario, {})), "policy": policy_to_data(found)}
    return [Result(plan, "feasible", plan.cost) for plan in plans], pack(kept)


def _result_message(result: Result, *, summary: bool) -> operations_pb2.Result:
    return operations_pb2.Result(
        status=operations_pb2.ResultStatus.Value(f"RESULT_STATUS_{result.status.upper().replace('-', '_')}"),
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        totals=views.totals(result.plan),
        summary=struct(result.summary()) if summary else None,
        broken_promises=views.broken_promises(result),
    )

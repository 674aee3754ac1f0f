"""The calls by which the authority starts solves, follows them and publishes their results."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import aclosing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from fairsky_client._calls import METHODS, Calls, request_for
from fairsky_client._channel import StrPath
from fairsky_client._wire import decode
from fairsky_client.records import Advisory, Capacity, ControlScope, Flight, Flow, Listing, Operation, Outcome, Progress

Method = Literal["auto", "monolithic"]
Forecast = StrPath | Mapping[str, Any]
_GROUPS = ("options", "allocation", "restrictions")


class SolveOptions(TypedDict, total=False):
    """What every solve takes. Its result waits for `publish` unless told, and `time_limit` is in seconds."""

    time_limit: float
    gap: float
    seed: int
    publish: bool
    base_revision: int
    request_id: str


class Restrictions(SolveOptions, total=False):
    """Changes to the capacities: `restore` the uploaded ones, lay `capacities` over them, then make `cuts`.

    Both may name new `flows`. The times of `cuts` are in `zone`: "UTC", "local", or a name like "America/Chicago".
    `advisories` hold until later ones replace or cancel them.
    """

    restore: bool
    capacities: Iterable[Capacity]
    cuts: Iterable[str]
    flows: Iterable[Flow]
    zone: str
    advisories: Iterable[Advisory]


class Allocation(Restrictions, total=False):
    """What is under control, and where order counts. A number of `fair_airports` means that many of the busiest."""

    fair_airports: int | Iterable[str]
    fair_sectors: Iterable[str]
    drop_connections: bool
    scope: ControlScope


class Revision(Restrictions, total=False):
    """A revision may put another `scope` under control, and fit a new `forecast` or `drop_weather` that it fitted."""

    scope: ControlScope
    forecast: Forecast
    drop_weather: bool


class Adaptation(Restrictions, total=False):
    """Rules may have the thesis's `two_stage`s. A tree lands no flight over `margin` periods after the robust plan."""

    two_stage: bool
    margin: int


class Solving(Calls):
    """A solve returns at once with an `Operation` to `wait` for, and goes on if the caller leaves."""

    async def rbs(self, program: str, **options: Unpack[Allocation]) -> Operation:
        """Start network ration-by-schedule."""
        return await self._solve("RationBySchedule", program, **options)

    async def optimize(
        self,
        program: str,
        *,
        fairness: Mapping[str, float] | None = None,
        extra_cost: float | None = None,
        method: Method = "auto",
        **options: Unpack[Allocation],
    ) -> Operation:
        """Start to look for the plan of least cost plus weighted unfairness, or the fairest within `extra_cost`."""
        values = {"fairness": fairness, "extra_cost": extra_cost, "method": method}
        return await self._solve("Optimize", program, **values, **options)

    async def frontier(
        self,
        program: str,
        metric: str = "reversal",
        *,
        weights: Iterable[float] = (),
        points: int = 0,
        **options: Unpack[Allocation],
    ) -> Operation:
        """Start to sweep a metric's weight. The results are the non-dominated plans, cheapest first."""
        values = {"metric": metric, "weights": weights, "points": points}
        return await self._solve("SweepFrontier", program, **values, **options)

    async def compress(
        self,
        program: str,
        *,
        now: datetime | None = None,
        notice: timedelta | None = None,
        **options: Unpack[SolveOptions],
    ) -> Operation:
        """Start to fill the open slots. No flight moves later, or is told to leave within `notice` of `now`."""
        return await self._solve("Compress", program, now=now, notice=notice, **options)

    async def clear_round(self, program: str, round: int = 0, **options: Unpack[SolveOptions]) -> Operation:
        """Close a round before its deadline, and start to clear it."""
        return await self._solve("ClearRound", program, round=round, **options)

    async def revise(
        self,
        program: str,
        now: datetime,
        *,
        flights: Iterable[Flight] = (),
        removed_flights: Iterable[str] = (),
        notice: timedelta | None = None,
        stability_cost: float | None = None,
        force: bool = False,
        **options: Unpack[Revision],
    ) -> Operation:
        """Start to revise the plan for new capacities, and for flights that are added, changed or removed."""
        values = {"flights": flights, "removed_flights": removed_flights, "stability_cost": stability_cost}
        return await self._solve("ReviseProgram", program, now=now, notice=notice, force=force, **values, **options)

    async def plan_robust(
        self,
        program: str,
        forecast: Forecast,
        *,
        fairness: Mapping[str, float] | None = None,
        method: Method = "auto",
        **options: Unpack[Allocation],
    ) -> Operation:
        """Start to look for one plan that fits every outcome of a forecast: a fronts file, or the keys of one."""
        values = {"forecast": forecast, "fairness": fairness, "method": method}
        return await self._solve("PlanRobust", program, **values, **options)

    async def plan_adaptive(
        self,
        program: str,
        forecast: Forecast,
        *,
        policy: Literal["tree", "affine"] = "tree",
        stage: timedelta | None = None,
        expected_cost: bool = False,
        **options: Unpack[Adaptation],
    ) -> Operation:
        """Start to look for a policy that may change the plan every `stage`, as the weather shows itself."""
        values = {"forecast": forecast, "policy": policy, "stage": stage, "expected_cost": expected_cost}
        return await self._solve("PlanAdaptive", program, **values, **options)

    async def observe(
        self, program: str, policy: str, now: datetime, seen: Iterable[Capacity] = (), **options: Unpack[SolveOptions]
    ) -> Operation:
        """Start to work out the plan to follow, from a `plan_adaptive` operation's id and the capacities so far."""
        return await self._solve("Observe", program, policy=policy, now=now, capacities=seen, **options)

    async def operation(self, operation: Operation | str) -> Operation:
        """An operation as it stands."""
        return decode(Operation, (await self._call("GetOperation", operation=_id(operation))).operation)

    async def operations(self, program: str) -> Listing[Operation]:
        """A program's operations, newest first and without their results."""
        return await self._list("ListOperations", Operation, "operations", program=program)

    async def wait(
        self,
        operation: Operation | str,
        *,
        progress: Callable[[Progress], object] | None = None,
        timeout: float | None = None,
    ) -> Operation:
        """An operation once it is done, even if the server restarts meanwhile. If it failed, its error is raised."""
        request = request_for("WatchOperation", operation=_id(operation))
        async with aclosing(self._follow("WatchOperation", request, timeout)) as replies:
            async for reply in replies:
                latest = decode(Operation, reply.operation)
                if progress and latest.progress:
                    progress(latest.progress)
        if latest.state == "failed" and latest.error:
            raise latest.error
        return latest

    async def stop(self, operation: Operation | str, *, request_id: str = "") -> Operation:
        """Ask a solve to stop. It keeps the best plan so far, and does not publish it."""
        reply = await self._call("CancelOperation", operation=_id(operation), request_id=request_id)
        return decode(Operation, reply.operation)

    async def publish(
        self, operation: Operation | str, result: int = 0, *, validate_only: bool = False, request_id: str = ""
    ) -> Outcome:
        """Make a result the program's plan. `AbortedError` if the program has changed since the solve began."""
        values = {"result": result, "validate_only": validate_only, "request_id": request_id}
        return decode(Outcome, await self._call("PublishResult", operation=_id(operation), **values))

    async def _solve(self, rpc: str, program: str, /, **values: Any) -> Operation:
        if isinstance(values.get("fair_airports"), int):
            values["busiest_airports"] = values.pop("fair_airports")
        if values.get("forecast") is not None:
            values["forecast"] = _forecast(values["forecast"])
        fields = _grouped(METHODS[rpc].input_type, values)
        if values:
            raise TypeError(f"unexpected argument {min(values)!r}")
        return decode(Operation, (await self._call(rpc, program=program, **fields)).operation)


def _grouped(message: Any, values: dict[str, Any]) -> dict[str, Any]:
    """Take out of `values` the fields of a message, and those of the messages in which it groups others."""
    known = message.fields_by_name
    fields = {name: values.pop(name) for name in list(values) if name in known and name not in _GROUPS}
    return fields | {name: _grouped(known[name].message_type, values) for name in _GROUPS if name in known}


def _forecast(forecast: Forecast) -> dict[str, Any]:
    if not isinstance(forecast, Mapping):
        return {"toml": Path(forecast).read_text(encoding="utf-8-sig")}
    options = json.loads(json.dumps(dict(forecast), default=datetime.isoformat))
    return {"set": options.pop("set", ""), "options": options}


def _id(operation: Operation | str) -> str:
    return operation if isinstance(operation, str) else operation.id

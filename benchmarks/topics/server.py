"""The server under load on loopback, with `national` loaded and a solve running."""

import os
import random
import sqlite3
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count, cycle
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.message_factory import GetMessageClass

from benchmarks.harness import SCENARIOS, Table
from fairsky.service.launch import LocalServer, launch
from fairsky.service.rpc.routes import SERVICES
from fairsky_client.v1.operations_pb2 import OPERATION_STATE_RUNNING

_CLIENTS, _OFFERS_A_SECOND, _CHANGE_SECONDS = 50, 310, 2
_WARM_SECONDS, _STEADY_SECONDS, _FLAT_OUT_SECONDS = 5, 30, 5
_PROGRAM = "national"
_METHODS = {method.name: method for service in SERVICES for method in service.methods}
_NAMES = map(str, count())


class _Caller:
    """A connection of its own, with no retries and no decoding that would hide the server's times."""

    def __init__(self, address: str, token: str) -> None:
        options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
        self.channel, self._token = grpc.insecure_channel(address, options), token
        self._calls: dict[str, Any] = {}

    def __call__(self, name: str, /, **fields: Any) -> Any:
        method = _METHODS[name]
        if name not in self._calls:
            invoke = self.channel.unary_stream if method.server_streaming else self.channel.unary_unary
            path = f"/{method.containing_service.full_name}/{name}"
            self._calls[name] = invoke(path, None, GetMessageClass(method.output_type).FromString)
        request = GetMessageClass(method.input_type)(**fields).SerializeToString()
        return self._calls[name](request, metadata=[("authorization", f"Bearer {self._token}")], timeout=300)


class _Airline:
    """One of an airline's clients, and the seconds that it waited."""

    def __init__(self, call: _Caller, code: str, delayed: Sequence[Any]) -> None:
        self.call, self.code, self._delayed = call, code, delayed
        self.waits: dict[str, list[float]] = defaultdict(list)
        self.heard: dict[int, float] = {}

    def offer(self) -> None:
        down, up = random.sample(self._delayed, 2)
        later, earlier = down.controlled_arrival.seconds + 1800, up.controlled_arrival.seconds - 900
        offer = {"down_flight": down.flight.name, "down_latest": {"seconds": later}, "name": next(_NAMES)}
        offer |= {"up_flight": up.flight.name, "up_latest": {"seconds": earlier}}
        self.call("SubmitOffers", program=_PROGRAM, request_id=offer["name"], offers=[offer])

    def read(self) -> None:
        self.call("ListSlots", plan={"program": _PROGRAM}, airline=self.code)

    def keep_pace(self, begin: float, seconds: int) -> None:
        """A wait counts from when the call was due, so that falling behind shows."""
        turns = []
        for step, rate in (self.offer, _OFFERS_A_SECOND / _CLIENTS), (self.read, 1):
            phase = random.random()
            turns += [(begin + (turn + phase) / rate, step) for turn in range(round(seconds * rate))]
        for due, step in sorted(turns, key=lambda turn: turn[0]):
            time.sleep(max(0.0, due - time.monotonic()))
            step()
            self.waits[step.__name__].append(time.monotonic() - due)

    def hurry(self, until: float) -> int:
        made = 0
        while time.monotonic() < until:
            self.offer()
            made += 1
        return made

    def watch(self) -> None:
        with suppress(grpc.RpcError):  # the channel is closed at the end
            for reply in self.call("WatchProgram", program=_PROGRAM):
                self.heard[reply.revision] = time.monotonic()


def tables(scratch: Path) -> Iterator[Table]:
    """Latency, throughput, storage and memory."""
    random.seed(0)
    with launch(scratch / "state") as server, ThreadPoolExecutor(2 * _CLIENTS) as pool:
        authority = _Caller(server.address, server.token)
        clients, spare = _prepare(server, authority)
        try:
            options = {"time_limit": {"seconds": 300}, "gap": 0}
            solve = authority("Optimize", program=_PROGRAM, fairness={"reversal": 10}, options=options).operation
            for client in clients:
                pool.submit(client.watch)
            rows = _measure(server, clients, spare, pool)
            if authority("GetOperation", operation=solve.id).operation.state != OPERATION_STATE_RUNNING:
                raise RuntimeError("the solve did not last as long as the load")
        finally:
            for client in clients:
                client.call.channel.close()
    yield Table("server", ["Figure", "Measured", "Target"], [*rows, _storage(scratch / "state/fairsky.sqlite")])


def _prepare(server: LocalServer, authority: _Caller) -> tuple[list[_Airline], list[tuple[_Caller, str]]]:
    """The clients, and flights that they can cancel without spoiling an offer."""
    files = [{"name": path.name, "data": path.read_bytes()} for path in (SCENARIOS / _PROGRAM).iterdir()]
    codes = authority("CreateProgram", program=_PROGRAM, files=files, last=True).program.airlines
    rationing = authority("RationBySchedule", program=_PROGRAM, options={"publish": True}).operation
    list(authority("WatchOperation", operation=rationing.id))
    authority("OpenRound", program=_PROGRAM, duration={"seconds": 3600})
    fleets, spare = [], []
    for code in codes:
        token = authority("IssueToken", airline=code).secret
        flown = [
            each for each in authority("ListFlights", plan={"program": _PROGRAM}, airline=code).flights if each.slot
        ]
        if len(delayed := [each for each in flown if each.arrival_delay.seconds]) > 1:
            fleets.append((token, code, delayed))
            call = _Caller(server.address, token)
            spare += [(call, each.flight.name) for each in flown if not each.arrival_delay.seconds][:5]
    chosen = zip(range(_CLIENTS), cycle(fleets), strict=False)
    return [_Airline(_Caller(server.address, token), code, delayed) for _, (token, code, delayed) in chosen], spare


def _measure(
    server: LocalServer, clients: list[_Airline], spare: list[tuple[_Caller, str]], pool: ThreadPoolExecutor
) -> list[tuple[str, str, str]]:
    def run(seconds: int) -> tuple[float, dict[int, float]]:
        begin, asked = time.monotonic(), {}
        paced = [pool.submit(client.keep_pace, begin, seconds) for client in clients]
        for second in range(1, seconds, _CHANGE_SECONDS):
            time.sleep(max(0.0, begin + second - time.monotonic()))
            (call, flight), sent = spare.pop(), time.monotonic()
            asked[call("CancelFlights", program=_PROGRAM, flights=[flight], keep_later_legs=True).revision] = sent
        for each in paced:
            each.result()
        return time.monotonic() - begin, asked

    run(_WARM_SECONDS)
    for client in clients:
        client.waits.clear()
    before, spent = _megabytes(server), _processor_seconds(server)
    seconds, asked = run(_STEADY_SECONDS)
    spent = _processor_seconds(server) - spent
    after, end = _megabytes(server), time.monotonic() + _FLAT_OUT_SECONDS
    most = sum(pool.map(lambda client: client.hurry(end), clients)) / _FLAT_OUT_SECONDS
    offers, reads = ([wait for client in clients for wait in client.waits[step]] for step in ("offer", "read"))
    events = [client.heard[revision] - sent for client in clients for revision, sent in asked.items()]
    return [
        ("Offers acknowledged a second, paced", f"{len(offers) / seconds:.0f}", "300"),
        ("Offers acknowledged a second, flat out", f"{most:.0f}", "300"),
        ("An offer: median, 99th percentile", _spread(offers), "100 ms"),
        ("Reading one's slots: median, 99th percentile", _spread(reads), "100 ms"),
        ("From sending a change to its watch event: median, 99th percentile", _spread(events), "200 ms"),
        (f"The server's processor time for the {_STEADY_SECONDS} s of paced load", f"{spent:.1f} s", ""),
        (f"Memory before and after {len(offers) + len(reads):,} requests", f"{before:.0f} MB, {after:.0f} MB", "flat"),
    ]


def _spread(seconds: Sequence[float]) -> str:
    return f"{1000 * statistics.median(seconds):.0f} ms, {1000 * statistics.quantiles(seconds, n=100)[-1]:.0f} ms"


def _megabytes(server: LocalServer) -> float:
    resident = Path(f"/proc/{server.process.pid}/status").read_text().partition("VmRSS:")[2].split()[0]
    return int(resident) / 1024


def _processor_seconds(server: LocalServer) -> float:
    user, system = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _storage(database: Path) -> tuple[str, str, str]:
    query = "SELECT length(delta) + length(body) FROM revisions JOIN events USING (program, sequence) ORDER BY number"
    with closing(sqlite3.connect(database)) as connection:
        day, _, *cancellations = (size for (size,) in connection.execute(query))
    return (
        "Stored for the day, and for a cancellation",
        f"{day:,} bytes, {max(cancellations):,} bytes",
        "grows with the change",
    )

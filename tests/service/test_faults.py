"""Real server processes, and what goes wrong around them."""

import json
import os
import queue
import random
import resource
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import grpc
import pytest

from tests.service.wire import (
    HOUR,
    SUCCEEDED,
    SWAP_A,
    SWAP_B,
    Caller,
    connect,
    queue_day,
    refused,
    until,
    upload,
)

STALLED = {"program": "day", "fairness": {"stall": 1}, "options": {"publish": True}}
SHORT_LEASE = "--limit", "lease_seconds=2"


def persist(call, **fields):
    """Make a call until it is answered, as a client does."""
    while True:
        try:
            return call(**fields)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE:
                raise


def test_sigkill_at_twenty_moments_loses_and_doubles_nothing(start):
    server, moments = start("--log-level", "warning"), random.Random(6)
    authority = server.authority
    authority.rationed("day", queue_day(4))
    authority.OpenRound(program="day", duration=HOUR)
    a, b = authority.airline("A"), authority.airline("B")
    offered, swapped, first, running = [], [], b.slots("day"), True

    def keep_offering():
        while running:
            name = f"{len(offered):06}"
            persist(a.SubmitOffers, program="day", offers=[{**SWAP_A, "name": name}], request_id=name)
            offered.append(name)

    def keep_swapping():
        while running:
            near, far = ("B1", "B2") if len(swapped) % 2 else ("B2", "B1")
            fields = {"slots": {near: first["B1"], far: first["B2"]}, "request_id": str(len(swapped))}
            swapped.append(persist(b.SwapSlots, program="day", **fields).revision)

    with ThreadPoolExecutor(2) as pool:
        writers = pool.submit(keep_offering), pool.submit(keep_swapping)
        try:
            for _ in range(20):
                done = len(offered), len(swapped)
                until(
                    lambda done=done: (
                        (len(offered) > done[0] and len(swapped) > done[1]) or any(w.done() for w in writers)
                    )
                )
                time.sleep(moments.uniform(0, 0.03))
                server.kill()
                server.restart()
        finally:
            running = False
    assert [writer.exception() for writer in writers] == [None, None]
    assert [offer.name for offer in a.ListOffers(program="day").offers] == offered
    assert swapped == list(range(3, authority.revision("day") + 1))
    assert authority.plan("day").landing("B1") == (7 if len(swapped) % 2 else 5)


def test_a_restart_keeps_everything_and_reruns_the_interrupted_solve(start, database_url):
    server = start("--database", database_url, *SHORT_LEASE)
    authority = server.authority
    authority.rationed("day", queue_day())
    a = authority.airline("A")
    authority.OpenRound(program="day", duration=HOUR)
    a.SubmitOffers(program="day", offers=[SWAP_A])
    cancel = {"program": "day", "flights": ["A2"], "request_id": "once"}
    reply, history, started = a.CancelFlights(**cancel), a.history("day"), authority.Optimize(**STALLED)
    server.gate.waiting()
    server.kill()
    server.restart()
    assert (a.CancelFlights(**cancel), a.history("day")) == (reply, history)
    assert a.GetRound(program="day").round.offers == 1
    server.gate.open()
    assert (authority.finish(started).state, authority.finish(started).attempts) == (SUCCEEDED, 2)
    assert authority.plan("day").landing("A2") is None


def test_sigterm_ends_watches_and_workers_and_gives_the_solve_back(start):
    server = start()
    server.authority.create("day", queue_day())
    watch, started = server.authority.WatchProgram(program="day"), server.authority.Optimize(**STALLED)
    next(watch)
    worker, _ = server.gate.waiting()
    assert server.stop() == 0
    with refused("UNAVAILABLE"):
        next(watch)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
    lines = [json.loads(line) for line in server.log.read_text().splitlines()]
    assert lines[-1]["message"] == "stopped"
    assert {"call": "Optimize", "caller": "authority", "code": "OK"}.items() <= next(
        each for each in lines if each.get("call") == "Optimize"
    ).items()
    server.gate.open()
    old_token = server.token
    server.restart("--reset-authority")
    with refused("UNAUTHENTICATED"):
        Caller(server.authority.channel, old_token).WhoAmI()
    assert Caller(server.authority.channel, server.token).finish(started).state == SUCCEEDED


def test_two_servers_share_one_program(start, database_url):
    one, two = (start("--database", database_url, *SHORT_LEASE) for _ in range(2))
    one.authority.rationed("day", queue_day())
    a, b = one.authority.airline("A"), two.authority.airline("B")
    watch = b.WatchProgram(program="day")
    next(watch)

    with ThreadPoolExecutor(2) as pool:
        changes = [pool.submit(who.CancelFlights, program="day", flights=[f]) for who, f in ((a, "A2"), (b, "B3"))]
    assert sorted(change.result().revision for change in changes) == [3, 4]
    assert sorted(next(watch).event.actor for _ in range(2)) == ["A", "B"]
    assert one.authority.plan("day") == two.authority.plan("day")

    two.authority.OpenRound(program="day", duration=HOUR)
    a.SubmitOffers(program="day", offers=[SWAP_A])
    b.SubmitOffers(program="day", offers=[SWAP_B])
    assert one.authority.solve("ClearRound", "day").results[0].summary["trades"] == 2
    one.authority.OpenRound(program="day", duration={"nanos": 10**8})
    assert (b.reaches("day", "CLEARED").number, a.reaches("day", "CLEARED").number) == (2, 2)
    told = [event.description for event in a.history("day") if event.round == 2]
    assert told == ["round 2 opened", "round 2 closed", "round 2 cleared"]

    started = one.authority.Optimize(**STALLED)
    dying, surviving = (one, two) if one.gate.waiting()[1] == one.process.pid else (two, one)
    dying.kill()
    surviving.gate.open()
    operation = surviving.authority.finish(started)
    assert (operation.state, operation.attempts) == (SUCCEEDED, 2)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs a limit on another process's file sizes")
def test_a_full_disk_refuses_writes_and_loses_nothing(start):
    server = start()
    server.authority.rationed("day", queue_day())
    server.authority.OpenRound(program="day", duration=HOUR)
    a = server.authority.airline("A")
    room = (server.state / "fairsky.sqlite-wal").stat().st_size + 100_000
    before = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, before[1]))

    def submit(number):
        return a.SubmitOffers(program="day", offers=[{**SWAP_A, "name": str(number)}], request_id=str(number))

    with refused("UNAVAILABLE", "storage is full"):
        for number in count():
            submit(number)
    with refused("UNAVAILABLE", "storage is full"):
        a.CancelFlights(program="day", flights=["A2"])
    assert (submit(0).round, a.GetRound(program="day").round.offers, len(a.slots("day"))) == (1, number, 6)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, before)
    submit(number)
    assert a.CancelFlights(program="day", flights=["A2"]).revision == 3
    server.kill()
    server.restart()
    assert a.GetRound(program="day").round.offers == number + 1


def test_a_slow_watcher_holds_nobody_up_and_misses_nothing(server, authority, name):
    authority.rationed(name, queue_day(60))
    a, small_window = authority.airline("A"), [("grpc.http2.lookahead_bytes", 1024), ("grpc.http2.bdp_probe", 0)]
    with connect(server.address, options=small_window) as channel:
        slow, quick = (caller.WatchProgram(program=name) for caller in (Caller(channel, a.token), a))
        next(slow), next(quick)
        flights, slots = zip(*((flight, slot) for flight, slot in a.slots(name).items() if flight < "B"), strict=True)
        for turn in range(1, 41):
            reply = a.SwapSlots(program=name, slots=dict(zip(flights, slots[turn:] + slots[:turn], strict=True)))
            assert next(quick).event == reply.event
        assert [next(slow).revision for _ in range(40)] == list(range(3, 43))


def test_a_client_that_vanishes_in_mid_upload_leaves_nothing(server, authority, day):
    name, parts = f"{day.name}-new", queue.SimpleQueue()
    parts.put(upload(name, queue_day(), last=False))
    with ThreadPoolExecutor(1) as pool, connect(server.address) as channel:
        caller = Caller(channel, server.token)
        sending = pool.submit(caller.send, "CreateProgram", parts=iter(parts.get, None))
        until(parts.empty)
        assert caller.WhoAmI().token.id
        assert day.a.CancelFlights(program=day.name, flights=["A1"]).revision == 3
        channel.close()
        parts.put(None)
    assert isinstance(sending.exception(), grpc.RpcError)
    assert authority.create(name, queue_day()).revision == 1


def test_solves_run_on_a_dask_cluster(start):
    distributed = pytest.importorskip("distributed")
    place = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **place) as cluster:
        server = start("--scheduler", cluster.scheduler_address)
        server.authority.create("day", queue_day())
        assert server.authority.solve("Optimize", "day").progress.HasField("best")
        assert cluster.workers[0].state.executed_count >= 1
        assert server.stop() == 0

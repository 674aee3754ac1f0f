"""The server, put together."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc  # type: ignore[import-untyped]
from grpc_reflection.v1alpha import reflection  # type: ignore[import-untyped]

from fairsky.jobs import Executor
from fairsky.service.call import Mediator
from fairsky.service.gate import Gate
from fairsky.service.limits import Limits
from fairsky.service.listening import Endpoint
from fairsky.service.rpc.routes import ROUTES, SERVICES
from fairsky.service.solving.runner import Runner
from fairsky.service.storage.database import Database
from fairsky.service.storage.plans import Plans
from fairsky.service.telemetry import Telemetry, log

_GRACE_SECONDS = 3.0
_THREADS_FOR_CALLS = 1024
_M_ARENA_MAX = -8
_OPTIONS = [
    ("grpc.so_reuseport", 0),  # or a second server would silently share the port
    ("grpc.keepalive_time_ms", 30_000),  # finds clients that vanish without a word
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
]


def tune_process() -> None:
    """Fit a process that does nothing but serve to its many threads."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_ARENA_MAX, 1)  # or each thread that copies a plan keeps that memory in a heap of its own


@contextmanager
def _one_core() -> Iterator[None]:
    """Keep the threads that start in the block, and theirs, on one core.

    Only one of them can run Python at a time, and handing that turn to another core costs more than a short call.
    """
    if sys.platform != "linux":
        yield
        return
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, [cores[os.getpid() % len(cores)]])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def serving(
    endpoint: Endpoint, database: Database, executor: Executor, limits: Limits, telemetry: Telemetry
) -> Iterator[str]:
    """Serve for the length of the block, at the address that is yielded.

    At its end, streams are told to come back, calls in progress finish, and solves go back to the queue.
    """
    mediator = Mediator(database, Plans(database), limits, threading.Event())
    gate, runner = Gate(mediator, ROUTES, telemetry), Runner(mediator, executor, telemetry)
    with ThreadPoolExecutor(limits.streams + _THREADS_FOR_CALLS, "fairsky-call") as threads:
        server = grpc.server(threads, [gate.handlers(service) for service in SERVICES], options=_OPTIONS)
        names = [service.full_name for service in SERVICES]
        checks = health.HealthServicer()
        for name in names:
            checks.set(name, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(checks, server)
        reflection.enable_server_reflection([*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
        address = endpoint.bind(server)
        with _one_core():
            server.start()
        runner.start()
        log("listening", address=address)
        try:
            yield address
        finally:
            checks.enter_graceful_shutdown()
            stopped = server.stop(_GRACE_SECONDS)
            mediator.closing.set()
            database.bells.wake_all()
            runner.join()
            stopped.wait()
    log("stopped")

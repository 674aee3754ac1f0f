"""The thread that closes rounds, and takes solves from the shared queue to this server's workers."""

import logging
import os
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from grpc import StatusCode

from fairsky.jobs import ClusterAwayError, Executor, Job, JobKilledError
from fairsky.service.call import Mediator
from fairsky.service.errors import RefusalError, status_of
from fairsky.service.solving import lifecycle
from fairsky.service.solving.work import Answer, Assignment, sealed_round, work
from fairsky.service.storage import operations, programs, receipts, rounds
from fairsky.service.storage.operations import Task
from fairsky.service.storage.session import Reader, Transaction
from fairsky.service.telemetry import Telemetry
from fairsky.solve.clock import Progress
from fairsky_client.v1 import operations_pb2

_LOG = logging.getLogger(__name__)
_POLL_SECONDS, _ROUND_SECONDS, _EXPIRY_SECONDS = 0.05, 0.2, 600
_STOP_SECONDS, _OVERRUN_SECONDS = 5.0, 120.0
_DEFAULT_SECONDS = 60.0
_MOST_STARTS = 3


@dataclass
class _Run:
    task: Task
    job: Job[Answer]
    news: deque[Progress]
    deadline: float
    renewed: float


class Runner:
    """Runs solves under a lease that it renews. When a server dies, the lease ends and any server takes the solve."""

    def __init__(self, mediator: Mediator, executor: Executor, telemetry: Telemetry) -> None:
        self._database, self._limits, self._closing = mediator.database, mediator.limits, mediator.closing
        self._executor, self._telemetry = executor, telemetry
        self._runs: dict[str, _Run] = {}
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._loop, name="fairsky-runner")

    def start(self) -> None:
        """Begin to work."""
        self._thread.start()

    def join(self) -> None:
        """Once the server is closing: kill the solves, and give them back to the queue."""
        self._thread.join()
        self._executor.shutdown(cancel_futures=True)
        for run in self._runs.values():
            self._survive(partial(self._database.write, partial(self._release, run)))

    def _loop(self) -> None:
        looked = expired = float("-inf")
        with self._database.bells.listen("operations") as self._woken:
            while not self._closing.is_set():
                self._survive(self._database.poll)
                if self._woken.is_set() or time.monotonic() > looked + _ROUND_SECONDS:
                    self._woken.clear()
                    looked = time.monotonic()
                    self._look()
                if time.monotonic() > expired + _EXPIRY_SECONDS:
                    expired = time.monotonic()
                    self._survive(partial(self._database.write, receipts.expire))
                self._woken.wait(_POLL_SECONDS)

    def _look(self) -> None:
        self._survive(self._close_rounds)
        for run in list(self._runs.values()):
            self._survive(partial(self._tend, run))
        self._survive(self._take)
        self._telemetry.running(len(self._runs))

    def _survive(self, step: Callable[[], object]) -> None:
        """Do a step. One that fails is tried again on a later turn."""
        try:
            step()
        except Exception as error:
            if not isinstance(error, RefusalError):
                _LOG.exception("the runner failed")
            self._closing.wait(_ROUND_SECONDS)

    def _close_rounds(self) -> None:
        def close(transaction: Transaction) -> None:
            for key, number in rounds.due(transaction):
                closing = rounds.numbered(transaction, key, number)
                lifecycle.close_round(transaction, key, closing, operations_pb2.SolveOptions(publish=True))

        if rounds.due(self._database):
            self._database.write(close)

    def _take(self) -> None:
        for name in operations.unclaimed(self._database):
            if name in self._runs:
                continue
            if len(self._runs) >= self._executor.workers or not self._executor.reachable:
                break
            if task := self._database.write(partial(self._claim, name)):
                self._start(task)

    def _claim(self, name: str, transaction: Transaction) -> Task | None:
        task = operations.find(transaction, name)
        if task is None or task.done or task.lease >= time.time():
            return None
        try:
            if task.stopping or (task.claim and not _may_start_again(task)):
                raise RefusalError(StatusCode.ABORTED, "the solve was interrupted too often by its server's death")
            head = programs.latest(transaction, task.program, lifecycle.request_of(task).options.base_revision)
        except RefusalError as refusal:
            lifecycle.end(transaction, task, status_of(refusal))
            return None
        task.claim, task.lease = uuid.uuid4().hex, time.time() + self._limits.lease_seconds
        task.operation.state, task.operation.base_revision = operations_pb2.OPERATION_STATE_RUNNING, head.revision
        task.operation.attempts += 1
        operations.save(transaction, task)
        return task

    def _start(self, task: Task) -> None:
        request, attached = lifecycle.request_of(task), b""
        if task.round:
            rules = rounds.numbered(self._database, task.program, task.round).rules
            attached = sealed_round(rules, rounds.listed(self._database, task.program, task.round))
        elif task.operation.action == "Observe":
            attached = operations.proposal(self._database, operations.named(self._database, request.policy), 0).extra
        deltas = programs.deltas(self._database, task.program, 0, task.operation.base_revision)
        options = request.options
        seconds = options.time_limit.ToNanoseconds() / 1e9 if options.HasField("time_limit") else _DEFAULT_SECONDS
        assignment = Assignment(task.operation.action, task.request, deltas, attached, os.getpid())
        news: deque[Progress] = deque(maxlen=1)
        job = self._executor.submit(work, assignment, time_limit=seconds, progress=news.append, stop=None)
        job.add_done_callback(lambda _: self._woken.set())
        now = time.monotonic()
        self._runs[task.operation.id] = _Run(task, job, news, now + seconds + _OVERRUN_SECONDS, now)

    def _tend(self, run: _Run) -> None:
        name, now = run.task.operation.id, time.monotonic()
        if (task := _claimed(self._database, run)) is None:  # deleted, or taken over
            run.job.kill()
            del self._runs[name]
        elif run.job.done():
            try:
                state = self._database.write(partial(self._finish, run, run.job.exception()))
            except RefusalError:
                raise  # storage is out of reach, and the answer can wait
            except Exception as error:
                state = self._database.write(partial(self._finish, run, error))
            del self._runs[name]
            self._telemetry.solve(name, task.operation.action, state)
        else:
            if task.stopping or now > run.deadline:
                run.job.stop(kill_after=_STOP_SECONDS)
            if now > run.renewed + (_ROUND_SECONDS if run.news else self._limits.lease_seconds / 4):
                run.renewed = now
                self._database.write(partial(self._renew, run))

    def _renew(self, run: _Run, transaction: Transaction) -> None:
        if task := _claimed(transaction, run):
            task.lease = time.time() + self._limits.lease_seconds
            _take_news(run, task)
            operations.save(transaction, task)

    def _finish(self, run: _Run, error: BaseException | None, transaction: Transaction) -> str:
        if (task := _claimed(transaction, run)) is None:
            return "lost"
        _take_news(run, task)
        if error is None:
            lifecycle.conclude(transaction, task, run.job.result())
        elif isinstance(error, ClusterAwayError) and _may_start_again(task) and not task.stopping:
            lifecycle.requeue(transaction, task)
        elif isinstance(error, JobKilledError):
            overrun = RefusalError(StatusCode.DEADLINE_EXCEEDED, "the solve overran its time limit, and was killed")
            lifecycle.end(transaction, task, status_of(overrun))
        else:
            lifecycle.end(transaction, task, status_of(error))
        return operations_pb2.OperationState.Name(task.operation.state).rpartition("_")[2].lower()

    def _release(self, run: _Run, transaction: Transaction) -> None:
        if task := _claimed(transaction, run):
            lifecycle.requeue(transaction, task)


def _claimed(reader: Reader, run: _Run) -> Task | None:
    """A run's task as it is now, if it is still ours."""
    task = operations.find(reader, run.task.operation.id)
    return task if task and task.claim == run.task.claim else None


def _may_start_again(task: Task) -> bool:
    """A solve that is lost time after time may itself be the cause."""
    return task.operation.attempts - task.reruns < _MOST_STARTS


def _take_news(run: _Run, task: Task) -> None:
    if run.news:
        news = run.news.pop()
        task.operation.progress.CopyFrom(operations_pb2.Progress(best=news.best, bound=news.bound, gap=news.gap))
        task.operation.progress.elapsed.FromNanoseconds(round(news.seconds * 1e9))

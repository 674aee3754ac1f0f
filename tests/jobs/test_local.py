import os
import queue
import sys
import threading

import pytest

from fairsky.domain.errors import Fault, InputError, InputWarning
from fairsky.jobs import Executor, JobKilledError, WorkerError
from tests.jobs import calls


@pytest.fixture(scope="module")
def executor():
    with Executor(workers=1) as executor:
        yield executor


def test_a_healthy_worker_is_another_process_and_is_used_again(executor):
    first, second = (executor.submit(os.getpid).result() for _ in range(2))
    assert first == second != os.getpid()


@pytest.mark.parametrize("workers", [0, 1])
def test_progress_comes_out_and_stop_goes_in(workers):
    heard = threading.Event()
    with Executor(workers=workers) as executor:
        job = executor.submit(calls.until_stopped, progress=lambda _: heard.set(), stop=heard.is_set)
        assert job.result(60) == "stopped"


def test_a_request_to_stop_does_not_reach_the_next_job(executor):
    first = executor.submit(calls.until_stopped, progress=None, stop=None)
    first.stop()
    news = queue.Queue()
    second = executor.submit(calls.until_stopped, progress=news.put, stop=lambda: news.qsize() >= 3)
    assert (first.result(60), second.result(60)) == ("stopped", "stopped")
    assert news.qsize() >= 3


def test_our_errors_come_back_as_themselves(executor):
    with pytest.raises(InputError) as caught:
        executor.submit(calls.refuse).result()
    assert caught.value.faults == (Fault("is blank", "flights.csv", 7, "origin"),)


def test_an_error_that_cannot_travel_is_described(executor):
    with pytest.raises(WorkerError, match="ValueError"):
        executor.submit(calls.raise_unpicklable).result()


def test_warnings_come_back_and_printing_does_no_harm(executor):
    with pytest.warns(InputWarning, match="UTC"):
        assert executor.submit(calls.chatter).result() == 3


def test_a_crash_fails_its_own_job_alone(executor):
    crash, after = executor.submit(os._exit, 9), executor.submit(abs, -2)
    with pytest.raises(WorkerError, match="died with status 9"):
        crash.result()
    assert after.result() == 2


def test_a_job_that_ignores_stop_is_killed_and_one_that_waits_is_cancelled(executor):
    news = queue.Queue()
    job, waiting = executor.submit(calls.deaf, progress=news.put, stop=None), executor.submit(abs, -2)
    pid = news.get(timeout=60)
    waiting.kill()
    job.stop(kill_after=0.1)
    with pytest.raises(JobKilledError):
        job.result(60)
    assert waiting.cancelled()
    assert calls.ends(pid)


def test_an_error_in_the_block_kills_what_runs():
    news = queue.Queue()
    with pytest.raises(KeyboardInterrupt), Executor(workers=1) as executor:
        executor.submit(calls.deaf, progress=news.put)
        pid = news.get(timeout=60)
        raise KeyboardInterrupt
    assert calls.ends(pid)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_busy_worker_dies_with_a_parent_that_is_killed(pytestconfig):
    with calls.caller_of_deaf(pytestconfig.rootpath) as (parent, pid):
        parent.kill()
    assert calls.ends(pid)


def test_a_scheduler_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "fairsky.jobs.cluster", raising=False)
    with pytest.raises(InputError, match=r"fairsky\[dask\]"):
        Executor("inproc://unused")

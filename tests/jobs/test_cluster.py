import os
import queue
import signal
import socket

import pytest

from fairsky.domain.errors import InputError
from fairsky.jobs import ClusterAwayError, Executor, JobKilledError, WorkerError
from tests.jobs import calls
from tests.service.wire import until

distributed = pytest.importorskip("distributed", reason="needs the dask extra")


def local_cluster(**settings):
    return distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **settings,
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def executor(cluster):
    with Executor(cluster.scheduler_address) as executor:
        yield executor


def test_the_size_is_the_clusters(executor):
    assert executor.workers == 2


def test_our_errors_come_back_as_themselves(executor):
    with pytest.raises(InputError, match="row 7"):
        executor.submit(calls.refuse).result(60)


def test_a_crash_fails_its_own_job_alone(executor):
    news = queue.Queue()
    other = executor.submit(calls.until_stopped, progress=news.put, stop=None)
    news.get(timeout=60)
    with pytest.raises(WorkerError, match="died with status 9"):
        executor.submit(os._exit, 9).result(60)
    other.stop()
    assert other.result(60) == "stopped"


def test_a_job_that_ignores_stop_is_killed(executor):
    news = queue.Queue()
    job = executor.submit(calls.deaf, progress=news.put)
    pid = news.get(timeout=60)
    job.kill()
    with pytest.raises(JobKilledError):
        job.result(60)
    assert calls.ends(pid)


def test_a_job_is_killed_when_its_client_dies(cluster, pytestconfig):
    with calls.caller_of_deaf(pytestconfig.rootpath, cluster.scheduler_address) as (parent, pid):
        parent.kill()
    assert calls.ends(pid)


def test_a_job_outlives_a_dask_worker_that_is_killed_under_it(executor):
    news = queue.Queue()
    job = executor.submit(calls.until_stopped, progress=news.put, stop=None)
    process, dask_worker = news.get(timeout=60)
    os.kill(dask_worker, signal.SIGKILL)
    while news.get(timeout=120)[1] == dask_worker:
        pass
    job.stop()
    assert job.result(60) == "stopped"
    assert calls.ends(process)


def runs_with_progress(executor):
    news = queue.Queue()
    job = executor.submit(calls.until_stopped, progress=news.put, stop=None)
    news.get(timeout=60)
    return job


def test_progress_is_heard_again_after_a_broken_connection(cluster, executor):
    lost = runs_with_progress(executor)
    streams = list(cluster.scheduler.client_comms.values())
    cluster.scheduler.loop.add_callback(lambda: [stream.comm.abort() for stream in streams])
    with pytest.raises(ClusterAwayError, match="went away"):
        lost.result(60)
    job = runs_with_progress(executor)
    job.stop()
    assert job.result(60) == "stopped"


def test_a_scheduler_that_stays_away_past_the_time_out_is_found_again(monkeypatch):
    monkeypatch.setattr("fairsky.jobs.cluster.CONNECT_SECONDS", 1.0)
    with local_cluster(processes=False) as first, Executor(first.scheduler_address) as executor:
        port = first.scheduler.port
        first.close()
        until(lambda: not executor.reachable)
        with pytest.raises(ClusterAwayError, match="no Dask scheduler answers"):
            executor.submit(abs, -1).result(60)
        assert executor.workers >= 1
        with local_cluster(processes=False, scheduler_port=port):
            until(lambda: executor.reachable)
            assert executor.submit(abs, -2).result(60) == 2


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("fairsky.jobs.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(WorkerError, match=f"no Dask scheduler answers at {address}"):
            Executor(address)

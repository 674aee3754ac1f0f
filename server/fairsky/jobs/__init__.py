"""The one seam through which stage calls run elsewhere: in local worker processes, or on a Dask cluster."""

from fairsky.jobs.job import ClusterAwayError, Job, JobKilledError, WorkerError
from fairsky.jobs.pool import Executor, executor_or_local

__all__ = ["ClusterAwayError", "Executor", "Job", "JobKilledError", "WorkerError", "executor_or_local"]

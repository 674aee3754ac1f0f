"""The one seam through which stage calls run elsewhere: in local worker processes, or on a Dask cluster."""

from fairsky.solve.executor.job import Job, JobKilledError, WorkerError
from fairsky.solve.executor.pool import Executor, executor_or_local

__all__ = ["Executor", "Job", "JobKilledError", "WorkerError", "executor_or_local"]

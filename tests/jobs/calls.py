"""Calls for workers to run. This module is light, so that they start quickly."""

import os
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager

from fairsky.domain.errors import Fault, InputError, InputWarning


def until_stopped(*, progress, stop):
    while not stop():
        progress((os.getpid(), os.getppid()))
        time.sleep(0.02)
    return "stopped"


def deaf(*, progress, stop=None):
    """Never looks at `stop`, and never lets go of the interpreter lock."""
    import ctypes

    progress(os.getpid())
    ctypes.PyDLL(None).sleep(600)


@contextmanager
def caller_of_deaf(root, scheduler=None):
    """A process that waits for `deaf`, and the id of the process that runs it."""
    script = (
        "from fairsky.jobs import Executor; from tests.jobs import calls;"
        f"Executor({scheduler!r}).submit(calls.deaf, progress=lambda pid: print(pid, flush=True)).result()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=root) as parent:
        yield parent, int(parent.stdout.readline())


def refuse():
    raise InputError(Fault("is blank", "flights.csv", 7, "origin"))


def raise_unpicklable():
    raise ValueError(lambda: None)


def chatter():
    os.write(1, b"a solver's log\n")
    warnings.warn("times are taken as UTC", InputWarning, stacklevel=1)
    return 3


def ends(pid):
    """Whether a process is gone, or goes soon."""
    for _ in range(600):
        try:
            with open(f"/proc/{pid}/stat") as stat:  # noqa: PTH123
                if stat.read().rpartition(")")[2].split()[0] == "Z":
                    return True
        except OSError:
            return True
        time.sleep(0.05)
    return False

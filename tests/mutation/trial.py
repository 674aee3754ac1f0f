"""Runs tests on a copy of the project in which one file is changed. The project itself is never written to."""

import multiprocessing
import os
import resource
import shutil
import sys
import time
from importlib.util import cache_from_source
from pathlib import Path
from signal import SIGXCPU

ROOT = Path(__file__).parents[2]
PACKAGE = Path("server/fairsky")
_IMPORT_ROOTS = "server", "plugins", "clients/python"
_LIBRARIES = [
    "cvxpy",
    "highspy",
    "hypothesis",
    "numba",
    "pyscipopt",
    "pytest",
    "scipy.optimize",
    "scipy.sparse.csgraph",
]
"""Loaded once, and inherited by every trial."""
_PATIENCE, _GRACE_SECONDS = 3, 20
"""A trial times out at so many times the processor time of the unchanged code, and so much more."""
_HUNG_SECONDS = 1800
_MOST_BYTES = 6 * 2**30


class Copy:
    def __init__(self, folder):
        self._root = Path(folder)
        for part in *_IMPORT_ROOTS, "tests":
            shutil.copytree(ROOT / part, self._root / part)
        shutil.copy(ROOT / "pyproject.toml", self._root)
        self._processes = multiprocessing.get_context("forkserver")
        self._processes.set_forkserver_preload(_LIBRARIES)

    def read(self, file):
        return (self._root / PACKAGE / file).read_text(encoding="utf-8")

    def allowance(self, tests):
        """The processor seconds that a trial of some tests gets. They must pass as the code stands."""
        seconds = self._processes.Value("d")
        if self._run(tests, _HUNG_SECONDS, seconds) != 0:
            raise SystemExit(f"these tests fail without any mutant: pytest {' '.join(tests)}")
        return round(_PATIENCE * seconds.value + _GRACE_SECONDS)

    def verdict(self, file, source, tests, allowance):
        """Whether a changed file was "killed", "survived" or "timed out". A crash kills it."""
        original = self.read(file)
        self._write(file, source)
        try:
            status = self._run(tests, allowance, self._processes.Value("d"))
        finally:
            self._write(file, original)
        return {0: "survived", -SIGXCPU: "timed out", None: "timed out"}.get(status, "killed")

    def _write(self, file, source):
        path = self._root / PACKAGE / file
        path.write_text(source, encoding="utf-8")
        Path(cache_from_source(str(path))).unlink(missing_ok=True)  # Python would miss two edits within a second

    def _run(self, tests, allowance, seconds):
        process = self._processes.Process(target=_test, args=(self._root, tests, allowance, seconds))
        process.start()
        try:
            process.join(_HUNG_SECONDS)
            return process.exitcode
        finally:
            process.kill()
            process.join()


def _test(root, tests, allowance, seconds):
    import pytest

    resource.setrlimit(resource.RLIMIT_CPU, (allowance, allowance + 5))
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for stream in sys.stdout, sys.stderr:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    os.chdir(root)
    paths = [str(root / part) for part in (".", *_IMPORT_ROOTS)]
    sys.path[:0], os.environ["PYTHONPATH"] = paths, os.pathsep.join(paths)
    for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
        del sys.modules[name]
    status = pytest.main(["--exitfirst", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *tests])
    seconds.value = time.process_time()
    os._exit(status)  # a mutant may have left a thread running

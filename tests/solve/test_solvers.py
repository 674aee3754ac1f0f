"""What HiGHS, SCIP and Numba do at their edges, and what we make of it."""

import errno
import re
import tempfile
from pathlib import Path

import highspy
import numpy as np
import pyscipopt
import pytest
from numba.core.caching import IndexDataCacheFile

from fairsky.domain.errors import FairskyError, InputError, InternalError, SolverError
from fairsky.files.model import save_model
from fairsky.model.linear import LinearProgram
from fairsky.solve import highs, scip
from fairsky.solve.clock import Clock
from fairsky.solve.highs import Highs, load_highs, solve_highs
from fairsky.solve.kernel import kernel
from fairsky.solve.scip import solve_scip
from fairsky.solve.weather.rounding import relax
from fairsky.testing import equivalent, is_integral


def knapsack(size=1.0, worth=1.0):
    """Two of three items fit, and the best two are worth 8. The relaxation takes half of the third."""
    formulation = LinearProgram()
    taken = formulation.variables("taken", 3, upper=1, integer=True)
    formulation.require((2 * size * taken).sum() <= 5 * size)
    formulation.objective = (taken * [-5, -1, -3]).sum() * worth
    return formulation


@pytest.fixture
def highs_ends(monkeypatch):
    return lambda status: monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: status)


def test_other_code_may_use_highs_with_more_threads_before_and_after_us():
    def their_run():
        return load_highs(knapsack().compile(), threads=3).run()

    highspy.Highs.resetThreadScheduler(False)
    assert their_run() == highspy.HighsStatus.kOk
    assert not is_integral(knapsack())
    assert solve_highs(knapsack().compile()) == pytest.approx([1, 0, 1])
    assert their_run() == highspy.HighsStatus.kOk


def test_every_status_of_both_solvers_is_known():
    assert set(highs.STOPS) == set(highspy.HighsModelStatus.__members__)
    source = Path(pyscipopt.__file__).with_name("scip.pxi").read_text()
    assert set(scip.STOPS) == set(re.findall(r'stat == SCIP_STATUS_\w+:\s+return +"(\w+)"', source))


@pytest.mark.parametrize(
    "use",
    [
        lambda: solve_highs(knapsack().compile()),
        lambda: relax(knapsack().compile(), Clock()),
        lambda: equivalent(knapsack(), knapsack()),
    ],
)
@pytest.mark.parametrize("name", ["kSolveError", "kUnknown", "kNotset"])
def test_a_failure_of_highs_is_neither_infeasible_nor_out_of_time(highs_ends, use, name):
    highs_ends(highspy.HighsModelStatus.__members__[name])
    with pytest.raises(SolverError, match="HiGHS failed"):
        use()


def test_a_new_status_of_highs_is_an_error(monkeypatch):
    monkeypatch.delitem(highs.STOPS, "kOptimal")
    with pytest.raises(SolverError, match="kOptimal"):
        solve_highs(knapsack().compile())


def test_a_formulation_that_highs_refuses_is_an_error(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "passModel", lambda *_: highspy.HighsStatus.kError)
    with pytest.raises(SolverError, match="refused the formulation"):
        solve_highs(knapsack().compile())


@pytest.mark.parametrize("status", ["unknown", "memlimit", "inforunbd", "brand-new"])
def test_a_failure_of_scip_is_an_error(monkeypatch, status):
    monkeypatch.setattr(pyscipopt, "Model", type("Model", (pyscipopt.Model,), {"getStatus": lambda self: status}))
    with pytest.raises(SolverError, match=status):
        solve_scip(knapsack().compile(), Clock())


def test_an_exception_of_scip_gets_a_message(monkeypatch):
    def fail(self):
        raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(pyscipopt, "Model", type("Model", (pyscipopt.Model,), {"optimizeNogil": fail}))
    with pytest.raises(SolverError, match="error in LP solver"):
        solve_scip(knapsack().compile(), Clock())


def test_a_start_below_the_bound_of_scip_is_not_passed_off_as_optimal():
    with pytest.raises(InternalError):
        solve_scip(knapsack().compile(), Clock(), start=np.ones(3))


@pytest.mark.parametrize("worth", [1e-14, 1, 1e22])
@pytest.mark.parametrize("size", [1e-14, 1e-10, 1e15, 1e25])
def test_the_units_of_a_formulation_do_not_matter(size, worth):
    matrices = knapsack(size, worth).compile()
    answer = solve_scip(matrices, Clock())
    assert answer.solution.tolist() == solve_highs(matrices).round().tolist() == [1, 0, 1]
    assert answer.bound / worth == pytest.approx(-8)
    relaxation = Highs(matrices.relaxed())
    assert relaxation.run() == "optimal"
    assert relaxation.bound / worth == pytest.approx(-8.5)
    assert relaxation.prices * size / worth == pytest.approx([-0.5])
    assert relaxation.reduced_costs / worth == pytest.approx([-4, 0, -2])
    assert not is_integral(knapsack(size, worth), trials=2)


@pytest.mark.parametrize("coefficient", [1e-15, 1e-10, 1e15])
def test_a_variable_without_bounds_is_scaled_to_its_row(coefficient):
    formulation = LinearProgram()
    switch, amount = formulation.variables("switch", upper=1, integer=True), formulation.variables("amount")
    formulation.require(coefficient * amount <= 3 * switch)
    formulation.objective = switch - coefficient * amount
    for solution in solve_highs(formulation.compile()), solve_scip(formulation.compile(), Clock()).solution:
        assert solution * [1, coefficient] == pytest.approx([1, 3])


def test_a_coefficient_that_cannot_be_kept_and_may_matter_is_refused():
    formulation = LinearProgram()
    switch, amount = formulation.variables("switch", upper=1, integer=True), formulation.variables("amount")
    formulation.require(switch <= amount)
    formulation.require(switch + 1e-13 * amount <= 1)
    formulation.objective = -amount
    with pytest.raises(InputError, match="from 1e-13 to 1"):
        solve_highs(formulation.compile())


@pytest.mark.parametrize("size", [1e-10, 1e15])
def test_a_model_file_keeps_its_coefficients(tmp_path, size):
    save_model(knapsack(size), tmp_path / "model.mps")
    entries = re.findall(r"taken\(\d\) +row\(0\) +(\S+)", (tmp_path / "model.mps").read_text())
    assert [float(entry) for entry in entries] == [2 * size] * 3


def test_a_model_file_that_would_lose_a_coefficient_is_refused(tmp_path):
    with pytest.raises(InputError, match="2e-13"):
        save_model(knapsack(1e-13), tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def full_disk(monkeypatch):
    """On a full disk HiGHS writes what fits, and reports success."""
    write = highspy.Highs.writeModel

    def cut_short(self, name):
        write(self, name)
        Path(name).write_bytes(Path(name).read_bytes()[:-20])
        return highspy.HighsStatus.kOk

    monkeypatch.setattr(highspy.Highs, "writeModel", cut_short)


def test_a_full_disk_during_the_hand_off_to_scip_is_named(full_disk, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(FairskyError, match=f"{re.escape(str(tmp_path))}: No space left on device.*TMPDIR"):
        solve_scip(knapsack().compile(), Clock())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_a_full_disk_leaves_no_half_of_a_model_file(full_disk, tmp_path, name):
    with pytest.raises(FairskyError, match="No space left on device"):
        save_model(knapsack(), tmp_path / name)
    assert not list(tmp_path.iterdir())


def double(value):
    return 2 * value


def test_kernels_are_cached_and_run_without_the_cache_when_it_fails(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert kernel(double)(1) == 2
    cached = kernel(double)
    assert cached(2) == 4
    assert cached.stats.cache_hits

    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(b"")
    assert kernel(double)(3) == 6
    for index in tmp_path.rglob("*.nbi"):
        index.unlink()
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", no_space)
    assert kernel(double)(4) == 8

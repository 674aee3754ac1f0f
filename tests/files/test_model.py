import highspy
import numpy as np
import pyscipopt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairsky
from fairsky.files.model import save_model
from fairsky.model.linear import LinearProgram
from fairsky.stages.formulate import formulate
from fairsky.testing import scenarios
from tests.builders import flight, scenario

FORMATS = pytest.mark.parametrize("suffix", [".mps", ".lp"])


def read_back(path):
    """SCIP's optimum of a file, and the names of its variables and rows."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    names = [item.name for item in [*scip.getVars(), *scip.getConss()]]
    scip.optimize()
    return scip.getObjVal() if scip.getStatus() == "optimal" else None, names


@FORMATS
@settings(max_examples=12)
@given(day=scenarios(), metric=st.sampled_from(["reversal", "airline-delay", "airline-reversal", "overtaking"]))
def test_scip_reads_a_model_back_to_the_same_optimum(suffix, tmp_path, day, metric):
    save_model(formulate(day, fairness={metric: 3}), tmp_path / f"day{suffix}")
    planned = fairsky.plan(day, fairness={metric: 3}, method="monolithic", gap=0)
    assert read_back(tmp_path / f"day{suffix}")[0] == pytest.approx(planned.objective, abs=1e-4)


@FORMATS
def test_any_flight_name_gives_valid_and_distinct_names(suffix, tmp_path):
    names = [
        "UA 1",
        "UA-1",
        "UA_1",
        "UA_1#2",
        "=1+1",
        "Zürich",
        "東京",
        "大阪",
        "a:b\\*",
        "x" * 150 + "1",
        "x" * 150 + "2",
    ]
    model = formulate(scenario([flight(name, -3, -1) for name in names], ("ORD:arrival", 6, -9, 9), epsilon=0))
    save_model(model, tmp_path / f"day{suffix}")
    optimum, read = read_back(tmp_path / f"day{suffix}")
    assert optimum == pytest.approx(5)
    assert len(set(read)) == model.width + model.height
    assert {"flown(UA_1)", "flown(UA_1)#3", "flown(Zurich)", "by(UA_1,landing,0)"} <= set(read)


@FORMATS
def test_any_program_keeps_its_bounds_integers_equalities_and_offset(suffix, tmp_path):
    program = LinearProgram()
    free, whole = program.variables("inflow", lower=-np.inf), program.variables("2nd", lower=-7, integer=True)
    negative, many = program.variables("e1", lower=-np.inf, upper=-2), program.variables("nan", integer=True)
    program.variables("unused")
    program.require(free == whole - 1 / 3, "end")
    program.require(2 * whole >= -9, "st")
    program.require(many <= 7.5)
    program.require(0 * many <= 1, "empty")
    program.objective = 100 + free - negative - many
    save_model(program, tmp_path / f"odd{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"odd{suffix}"))
    highs.run()
    assert read_back(tmp_path / f"odd{suffix}")[0] == pytest.approx(100 - 4 - 1 / 3 + 2 - 7)
    assert highs.getObjectiveValue() == pytest.approx(100 - 4 - 1 / 3 + 2 - 7)


@FORMATS
def test_a_program_without_variables_is_still_written(suffix, tmp_path):
    program = LinearProgram()
    program.objective += 4
    save_model(program, tmp_path / f"none{suffix}")
    assert read_back(tmp_path / f"none{suffix}")[0] == 4

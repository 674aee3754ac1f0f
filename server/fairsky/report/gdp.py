"""The folder of a ground delay program: its scenario, both plans and the report."""

from collections.abc import Sequence
from pathlib import Path

from fairsky.domain.errors import InputError
from fairsky.files.day.scenario import write_scenario
from fairsky.files.folder import SCENARIO_FILES, check_output, staged_folder
from fairsky.files.plan.result import write_result
from fairsky.report.focus import Focus
from fairsky.report.page import write_page
from fairsky.report.plan import plan_page
from fairsky.report.rates import rates_page
from fairsky.report.source import PlanView
from fairsky.stages.gdp import GroundDelayProgram

REPORT = "report.html"
_NAMES = (REPORT, *(f"scenario/{name}" for name in SCENARIO_FILES), "rbs/plan.csv", "plan/plan.csv")


def save_gdp(programs: GroundDelayProgram | Sequence[GroundDelayProgram], out: str | Path) -> Path:
    """Write `scenario/`, `rbs/`, `plan/` and `report.html`, all or nothing, and return the path of the report.

    Several programs for one airport and day get those in folders like `rate-16/`, and `report.html` compares them.
    """
    programs = [programs] if isinstance(programs, GroundDelayProgram) else programs
    if len({(program.terms.airport, program.scenario.start) for program in programs}) != 1:
        raise InputError("give one program, or several for the same airport and day")
    folders = check_folder(Path(out), [program.terms.rates for program in programs])
    with staged_folder(Path(out)) as staged:
        choices, reports = {}, {}
        for program, folder in zip(programs, folders, strict=True):
            choices[spelled(program.terms.rates)] = _write(program, staged / folder)
            reports[spelled(program.terms.rates)] = (folder / REPORT).as_posix()
        if len(programs) > 1:
            *others, last = choices
            rates = f"{', '.join(others)} or {last}"
            about = " ".join(dict.fromkeys(program.terms.describe(rates) for program in programs))
            write_page(rates_page(choices, reports, about), staged / REPORT)
    return Path(out) / REPORT


def check_folder(out: Path, choices: Sequence[Sequence[int]]) -> list[Path]:
    """Where in `out` the program at each choice of rates goes, once it is clear that no stranger's file is there."""
    names = [spelled(rates, "-") for rates in choices]
    if twice := [rates for rates, name in zip(choices, names, strict=True) if names.count(name) > 1]:
        raise InputError(f"the rate {spelled(twice[0])} is given twice")
    folders = [Path(f"rate-{name}") for name in names] if len(names) > 1 else [Path()]
    check_output(out, {REPORT, *((folder / name).as_posix() for folder in folders for name in _NAMES)})
    return folders


def spelled(rates: Sequence[int], between: str = "/") -> str:
    """A rate, or one for each hour, as it is typed."""
    return between.join(map(str, rates))


def _write(program: GroundDelayProgram, folder: Path) -> Focus:
    folder.mkdir(exist_ok=True)
    write_scenario(program.scenario, folder / "scenario")
    write_result(program.rbs, folder / "rbs")
    write_result(program.plan, folder / "plan")
    view = PlanView(program.plan.plan, program.plan.status, program.plan.gap, network_rbs=program.rbs.plan)
    focus = Focus.of(view.plan)
    write_page(plan_page(view, focus, None), folder / REPORT)
    return focus

"""`fairsky study`."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fairsky.cli import console, options
from fairsky.cli.scheduler import scheduler, workers

if TYPE_CHECKING:
    from fairsky.research.study.folder import StudyFolder
    from fairsky.research.study.runs import Case


@click.command()
@click.argument("study_file", metavar="STUDY.toml", type=options.PATH)
@click.argument("days", metavar="[SCENARIO]...", nargs=-1, type=options.PATH)
@options.out
@click.option("--keep-plans", is_flag=True, help="Also write each run's plan folder.")
@scheduler
@workers
def command(
    study_file: Path, days: tuple[Path, ...], out: Path, keep_plans: bool, scheduler: str | None, workers: int | None
) -> None:
    """Run many days under many settings, into one table. Run it again to resume.

    Any SCENARIO given here takes the place of the days that the file lists.
    """
    from fairsky.jobs import Executor
    from fairsky.research.study.folder import TABLE, StudyFolder, load_study
    from fairsky.research.study.runs import check, run

    folders, settings = load_study(study_file, days)
    kept = StudyFolder(out, folders, settings, keep_plans)
    check(_cases(folders, kept))
    total = len(folders) * len(settings)
    done = total - sum(len(kept.pending(day)) for day in folders)
    if done:
        click.echo(f"{done} of {total} runs are done already", err=True)
    kept.write_table()
    with Executor(scheduler, workers) as executor, console.solving(math.inf, 0) as control:
        for case, measures, result in run(_cases(folders, kept), executor, control["stop"]):
            kept.record(case.day, case.setting, measures, result)
            kept.write_table()
            done += result is not None
            said = f"objective {console.number(result.objective)}" if result else measures["error"]
            click.echo(f"{done}/{total}  {case.day}  {case.setting.name}  {measures['status']}: {said}", err=True)
    if left := sum(len(kept.pending(day)) for day in folders):
        raise click.ClickException(f"{left} of {total} runs failed or were not reached; run this again to resume")
    click.echo(f"Wrote {out / TABLE}")


def _cases(folders: Mapping[str, Path], kept: "StudyFolder") -> Iterator["Case"]:
    """The runs still to do, with one day in memory at a time. The faults of all days are raised at the end."""
    from fairsky.domain.errors import Fault, InputError
    from fairsky.files.day.scenario import load
    from fairsky.research.study.runs import Case

    faults: list[Fault] = []
    for day, folder in folders.items():
        if settings := kept.pending(day):
            try:
                scenario = load(folder)
            except InputError as error:
                faults += error.faults
            else:
                yield from (Case(day, scenario, setting) for setting in settings)
    if faults:
        raise InputError(*faults)

"""`fairsky export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairsky
from fairsky.cli import options, restrictions
from fairsky.options import declared

if TYPE_CHECKING:
    from fairsky.domain.day.scenario import Scenario
    from fairsky.domain.plan.offer import Objective
    from fairsky.model.monotone import Model


@click.command()
@options.scenario
@click.argument("plan_file", metavar="[PLAN.csv]", type=options.PATH, required=False)
@click.argument("offers", type=options.PATH, required=False)
@click.option("--out", required=True, type=options.PATH, metavar="FILE", help="The .mps or .lp file to write.")
@options.takes(declared.FAIRNESS, *declared.ORDER, *declared.RESTRICTIONS, declared.CONNECTIONS, declared.WEATHER)
@options.takes(declared.TRADING_MODEL, declared.TRADING_OBJECTIVE)
def command(
    scenario: Path,
    plan_file: Path | None,
    offers: Path | None,
    out: Path,
    model: str,
    objective: "Objective",
    **choices: Any,
) -> None:
    """Write an integer program as MPS or LP.

    For a scenario alone it is the program of `plan`. With a plan and offers it is that of `trade`.
    """
    from fairsky.files.model import check_model_file
    from fairsky.stages.formulate import formulate_trading

    check_model_file(out)
    if plan_file is None:
        _refuse({"model", "objective"}, "needs a plan and offers")
        program = _planning(fairsky.load(scenario), **choices)
    elif offers is None:
        raise click.UsageError("a plan needs OFFERS too; for the program of `plan`, give the scenario alone")
    else:
        _refuse(set(choices), "does not apply to trading")
        plan = fairsky.load_plan(plan_file, fairsky.load(scenario))
        program = formulate_trading(plan, fairsky.load_offers(offers, plan), model, objective)
    fairsky.save_model(program, out)
    click.echo(f"Wrote {out}: {program.width:,} variables and {program.height:,} rows")


def _planning(day: "Scenario", weather: Path | None, **choices: Any) -> "Model":

    day, choices = restrictions.restricted(day, choices)
    return fairsky.formulate(day, fairsky.load_weather(weather, day) if weather else None, **choices)


def _refuse(names: set[str], cause: str) -> None:
    """Refuse any of these options that the user gave, since the file would not reflect it."""
    context = click.get_current_context()
    for option in context.command.params:
        if option.name in names and context.get_parameter_source(option.name) is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{option.opts[-1]} {cause}")

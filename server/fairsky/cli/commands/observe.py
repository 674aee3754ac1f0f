"""`fairsky observe`."""

from pathlib import Path
from typing import Any

import click

import fairsky
from fairsky.cli import console, options, practice, restrictions
from fairsky.options import declared


@click.command()
@click.argument("policy_folder", metavar="POLICY", type=options.PATH)
@click.argument("seen", metavar="[SEEN.csv]", type=options.PATH, required=False)
@click.option(
    "--plan",
    "plan_file",
    type=options.PATH,
    metavar="PLAN.csv",
    help="The plan in force.  [default: the policy has been followed]",
)
@options.out
@options.time_limit
@options.takes(*declared.OBSERVE)
def command(
    policy_folder: Path,
    seen: Path | None,
    plan_file: Path | None,
    out: Path,
    time_limit: float,
    **choices: Any,
) -> None:
    """Give the plan to follow now, from a policy and the capacities seen so far.

    POLICY is a folder from `adapt`. SEEN.csv is like capacities.csv, and need only hold what differs from the scenario.
    """
    from fairsky.files.day.capacities import read_capacities
    from fairsky.files.folder import check_output
    from fairsky.files.plan.result import is_ours

    check_output(out)
    if out.resolve() == policy_folder.resolve():
        raise click.UsageError("--out would replace the policy; choose another folder")
    policy, plan = fairsky.load_policy(policy_folder), None
    rates = read_capacities(seen, policy.scenario) if seen else fairsky.Capacities()
    if plan_file:
        plan = fairsky.load_plan(
            plan_file, None if plan_file.is_dir() or is_ours(plan_file) else policy.scenario, check=False
        )
    choices = restrictions.timed(plan or policy.opening, choices)
    with console.solving(time_limit, len(policy.scenario.flights)) as control:
        result = fairsky.observe(policy, rates, plan=plan, **choices, **control)
    until = result.details["holds_until"]
    click.echo(f"Follow this plan until {until}, then observe again." if until else "Follow this plan to the end.")
    practice.deliver(result, out)

"""`fairsky import-bts`."""

from pathlib import Path
from typing import Any

import click

from fairsky.cli import options


@click.command()
@click.argument("file", type=options.PATH)
@click.option("--out", required=True, type=options.PATH, metavar="SCENARIO", help="The scenario folder to write.")
@click.option("--date", metavar="YYYY-MM-DD", help="The day to take.  [default: the file's busiest]")
@click.option("--airlines", type=int, metavar="N", help="Keep only the N airlines with most flights.")
@click.option("--airports", type=int, metavar="N", help="Keep only flights between the N with most arrivals.")
@click.option(
    "--capacity",
    type=click.Choice(["declared", "flown", "none"]),
    default="declared",
    show_default=True,
    help="Estimate flat rates above each scheduled peak, follow what really flew in each period, or limit nothing.",
)
@click.option("--period-minutes", type=int, default=15, show_default=True, metavar="N", help="The length of a period.")
@click.option("--max-delay-minutes", type=int, default=90, show_default=True, metavar="N", help="The longest delay.")
def command(file: Path, out: Path, **choices: Any) -> None:
    """Make a scenario from a day of US flight records (BTS On-Time Performance)."""
    from fairsky.cli.overview import describe
    from fairsky.files.day.scenario import save_scenario
    from fairsky.files.folder import SCENARIO_FILES, check_output
    from fairsky.importers.bts.day import import_bts

    check_output(out, SCENARIO_FILES)
    scenario, left_out = import_bts(file, **choices)
    save_scenario(scenario, out)
    click.echo(describe(scenario))
    dropped = sum(left_out.values())
    click.echo(f"Left out {dropped:,} of {dropped + len(scenario.flights):,} rows{':' if left_out else '.'}")
    for reason, rows in left_out.items():
        click.echo(f"{rows:>9,}  {reason}")
    click.echo(f"Wrote {out}")

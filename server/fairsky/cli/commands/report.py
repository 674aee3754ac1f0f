"""`fairsky report`."""

from pathlib import Path

import click

from fairsky.cli import options


@click.command()
@click.argument("paths", metavar="[SCENARIO] RESULT", nargs=-1, required=True, type=options.PATH)
@click.option("--out", required=True, type=options.PATH, metavar="FILE.html", help="The file to write.")
@click.option("--airline", metavar="CODE", help="Leave out all that this airline may not see.")
def command(paths: tuple[Path, ...], out: Path, airline: str | None) -> None:
    """Explain a result in one HTML file that works offline.

    RESULT is a plan.csv, or the folder of a plan, a trading round, a frontier, a simulation or a tree policy.
    SCENARIO is needed only for a plan that fairsky did not write.
    """
    from fairsky.files.day.scenario import load
    from fairsky.report import write_report

    if len(paths) > 2:
        raise click.UsageError("give one result, with at most a scenario before it")
    write_report(paths[-1], out, scenario=load(paths[0]) if len(paths) == 2 else None, airline=airline)
    click.echo(f"Wrote {out}")

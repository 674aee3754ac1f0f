"""`fairsky demo`."""

from pathlib import Path

import click

from fairsky.cli import console, options


@click.command()
@click.option("--out", type=options.PATH, default="fairsky-demo", show_default=True, metavar="DIR")
@click.option("--flights", type=click.IntRange(100, 5000), default=600, show_default=True, metavar="N")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the synthetic day.")
def command(out: Path, flights: int, seed: int) -> None:
    """Play a ground delay program on a synthetic day through a real server, from the first plan to a report."""
    from fairsky.cli.commands.demo.story import play
    from fairsky.cli.commands.remote.session import told
    from fairsky.files.folder import check_output, staged_folder
    from fairsky.importers.synthetic import synthetic_day

    check_output(out, ["report.html", "day/flights.csv", "result/plan.csv"])
    with told(), staged_folder(out) as folder:
        play(synthetic_day(seed, flights, storm=False), folder)
    click.echo(f"\nDone in {console.elapsed():.0f} s. Open {out / 'report.html'} in a browser.")
    click.echo(f"The day is in {out / 'day'}, and its last plan in {out / 'result'}.")
    click.echo(f"That plan is for {out / 'result' / 'scenario'}: the day with the airlines' changes and the extension.")

"""The options that say where solves run."""

import click

scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at this address, not in local processes."
)
workers = click.option(
    "--workers",
    type=click.IntRange(min=0),
    metavar="N",
    help="Local processes to solve in; 0 solves in this one.  [default: one for every two cores]",
)

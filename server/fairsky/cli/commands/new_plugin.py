"""`fairsky new-plugin`."""

import shlex
from pathlib import Path

import click

from fairsky.cli import options


@click.command()
@click.argument("kind", type=click.Choice(["fairness", "trading", "uncertainty"]))
@click.argument("name")
@click.option("--out", type=options.PATH, metavar="DIR", help="The folder to create.  [default: fairsky-NAME]")
def command(kind: str, name: str, out: Path | None) -> None:
    """Start a plugin: write an installable package whose tests pass."""
    from fairsky.files.new_plugin import write_plugin

    out = out or Path(f"fairsky-{name}")
    module = write_plugin(kind, name, out)
    click.echo(f"Wrote {out}. The code to change is in {module}. To install and test it:")
    click.echo(f'  cd {shlex.quote(str(out))}\n  pip install --editable ".[test]"\n  pytest')

"""`python -m benchmarks [TOPIC]... [--write] [--quick] [--beside COMMIT|VENV]`."""

import json
import pkgutil
import re
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

from benchmarks import topics
from benchmarks.beside import Beside, side_by_side
from benchmarks.harness import SCENARIOS, Table, session

TOPICS = [module.name for module in pkgutil.iter_modules(topics.__path__)]
LONG = ("prices", "server")
WITHOUT_COMMANDS = ("practice", "server")
"""The topics that the other version runs whole. They may import only what it has too."""
DOCS = Path(__file__).resolve().parents[1] / "docs"


@click.command()
@click.argument("chosen", nargs=-1, type=click.Choice(TOPICS))
@click.option("--write", is_flag=True, help="Also put each table in its place in the manual.")
@click.option("--quick", is_flag=True, help="Leave out the long rows and, unless named, the long topics.")
@click.option("--beside", metavar="COMMIT|VENV", help="Also measure another version, and print both.")
@click.option("--as-json", is_flag=True, hidden=True)
def main(chosen: tuple[str, ...], write: bool, quick: bool, beside: str | None, as_json: bool) -> None:
    """Run the benchmarks of some topics, by default all. Run nothing else meanwhile."""
    if not SCENARIOS.is_dir():
        raise click.ClickException(f"the benchmark scenarios are not in {SCENARIOS}")
    if write and quick:
        raise click.UsageError("--write needs every row, which --quick does not measure")
    try:
        session.quick, session.beside = quick, Beside(beside) if beside else None
    except (LookupError, FileNotFoundError) as error:
        raise click.BadParameter(str(error), param_hint="--beside") from None
    for topic in chosen or [topic for topic in TOPICS if not (quick and topic in LONG)]:
        started, tables = time.monotonic(), []
        for table in _tables(topic):
            tables.append(table)
            click.echo(json.dumps(table) if as_json else _text(table))
            if write:
                _put(table)
        for table in _comparisons(session.beside, topic, tables) if session.beside else ():
            click.echo(_text(table))
        click.echo(f"{topic} took {time.monotonic() - started:.0f} s", err=True)


def _tables(topic: str) -> Iterator[Table]:
    with tempfile.TemporaryDirectory(prefix="fairsky-benchmark-") as folder:
        session.scratch = Path(folder, "scratch")
        session.scratch.mkdir()
        yield from import_module(f"{topics.__name__}.{topic}").tables(session.scratch)


def _comparisons(beside: Beside, topic: str, ours: list[Table]) -> Iterator[Table]:
    if topic in WITHOUT_COMMANDS:
        lines = beside.output("-m", "benchmarks", topic, "--as-json").splitlines()
        yield from map(side_by_side, ours, [Table(*json.loads(line)) for line in lines])
    elif (commands := beside.commands(topic)).rows:
        yield commands


def _text(table: Table) -> str:
    return f"\n{table.name}\n\n{table.markdown()}"


def _put(table: Table) -> None:
    place = re.compile(rf"(?<=<!-- benchmark: {re.escape(table.name)} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        text, found = place.subn(lambda _: f"\n{table.markdown()}\n", page.read_text(), count=1)
        if found:
            page.write_text(text)
            return
    click.echo(f"warning: no page of the manual has a place for {table.name}", err=True)


if __name__ == "__main__":
    main()

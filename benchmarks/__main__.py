"""`python -m benchmarks [TOPIC]... [--write]`."""

import pkgutil
import re
import tempfile
from importlib import import_module
from pathlib import Path

import click

from benchmarks import topics
from benchmarks.harness import SCENARIOS, Table

TOPICS = [module.name for module in pkgutil.iter_modules(topics.__path__)]
DOCS = Path(__file__).resolve().parents[1] / "docs"


@click.command()
@click.argument("chosen", nargs=-1, type=click.Choice(TOPICS))
@click.option("--write", is_flag=True, help="Also put each table in its place in the manual.")
def main(chosen: tuple[str, ...], write: bool) -> None:
    """Run the benchmarks of some topics, by default all. Run nothing else meanwhile."""
    if not SCENARIOS.is_dir():
        raise click.ClickException(f"the benchmark scenarios are not in {SCENARIOS}")
    for topic in chosen or TOPICS:
        with tempfile.TemporaryDirectory(prefix="fairsky-benchmark-") as scratch:
            for table in import_module(f"{topics.__name__}.{topic}").tables(Path(scratch)):
                click.echo(f"\n{table.name}\n\n{table.markdown()}")
                if write:
                    _put(table)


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

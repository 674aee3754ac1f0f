"""The `fairsky` command."""

import gc
import os
import pkgutil
import sys
import threading
import time
import warnings
from importlib import import_module
from typing import Any

import click

from fairsky.cli import commands
from fairsky.cli.dialect import with_dialect_flags
from fairsky.domain.errors import FairskyError, InputError, InputWarning


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = f"{commands.__name__}.{cmd_name.replace('-', '_')}"
        return with_dialect_flags(import_module(module).command) if cmd_name in self.list_commands(ctx) else None

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta["started"] = time.monotonic()
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
            try:
                return super().invoke(ctx)
            except FairskyError as error:
                for line in str(error).splitlines():
                    click.echo(f"error: {line}", err=True)
                ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="fairsky")
def fairsky() -> None:
    """Fair, network-wide air traffic flow management."""


def main() -> None:
    """Run the command, and do not wait for a solver that has overrun its time."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the solver's cores
    gc.set_threshold(200_000, 50, 100)  # a day is many small objects and few cycles
    try:
        fairsky(prog_name="fairsky")
    except SystemExit as ending:
        if any(thread.name.startswith("fairsky-solve") for thread in threading.enumerate()):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 1)
        gc.freeze()
        raise

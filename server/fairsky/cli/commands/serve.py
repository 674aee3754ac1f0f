"""`fairsky serve`."""

import signal
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from fairsky.cli.scheduler import scheduler


@click.command()
@click.option(
    "--listen", default="127.0.0.1:50051", show_default=True, metavar="HOST:PORT", help="Port 0 takes a free one."
)
@click.option(
    "--state",
    type=Path,
    default="fairsky-state",
    show_default=True,
    metavar="DIR",
    help="Where the database and the authority's token are kept.",
)
@click.option(
    "--database",
    envvar="FAIRSKY_DATABASE",
    metavar="URL",
    help="A PostgreSQL database, in the place of SQLite. Also read from FAIRSKY_DATABASE.",
)
@click.option("--tls-cert", type=Path, metavar="FILE", help="The server's certificate chain, in PEM.")
@click.option("--tls-key", type=Path, metavar="FILE", help="Its private key.")
@click.option(
    "--tls-client-ca", type=Path, metavar="FILE", help="Admit only clients whose certificates this one signed."
)
@click.option("--allow-plaintext", is_flag=True, help="Listen without TLS on an address that is not loopback.")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Solves to run at once.  [default: one for every two cores, and at least 2]",
)
@scheduler
@click.option("--limit", "limits", multiple=True, metavar="NAME=VALUE", help="Change a limit, such as streams=2000.")
@click.option("--metrics", metavar="HOST:PORT", help="Serve Prometheus metrics here.")
@click.option(
    "--log-level",
    type=click.Choice(["info", "warning"]),
    default="info",
    show_default=True,
    help="With info, every call is logged.",
)
@click.option("--reset-authority", is_flag=True, help="Revoke the authority's tokens, and write it a new one.")
def command(**flags: Any) -> None:
    """Run the mediation server until SIGTERM or Ctrl-C."""
    from fairsky.jobs import Executor
    from fairsky.service.launch import READY
    from fairsky.service.limits import Limits
    from fairsky.service.listening import Endpoint, host_and_port
    from fairsky.service.server import serving, tune_process
    from fairsky.service.state import open_state
    from fairsky.service.telemetry import Telemetry, log_to_stderr

    endpoint = Endpoint(
        *(flags[name] for name in ("listen", "tls_cert", "tls_key", "tls_client_ca", "allow_plaintext"))
    )
    limits = Limits.parse(flags["limits"])
    log_to_stderr(flags["log_level"])
    tune_process()
    with (
        closing(Telemetry(host_and_port(flags["metrics"]) if flags["metrics"] else None)) as telemetry,
        Executor(flags["scheduler"], flags["workers"] or max(2, Executor().workers)) as executor,
        closing(open_state(flags["state"], flags["database"], reset_authority=flags["reset_authority"])) as database,
        serving(endpoint, database, executor, limits, telemetry) as address,
    ):
        asked = []
        for number in signal.SIGTERM, signal.SIGINT:
            signal.signal(number, lambda number, _: asked.append(number))
        click.echo(READY + address)
        while not asked:
            time.sleep(0.05)

"""`fairsky plugins`."""

import click


@click.command()
def command() -> None:
    """List the installed fairness metrics, trading models and uncertainty sets."""
    from fairsky.plugins.registry import HOOKS, registry

    for kind in HOOKS:
        click.echo(f"{kind.capitalize()}s")
        for entry in registry().installed(kind):
            click.echo(f"  {entry.name:19} {entry.description} [{entry.package}]")

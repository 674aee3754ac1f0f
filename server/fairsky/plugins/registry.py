"""Finds the installed plugins, and keeps one that fails from harming the rest."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points
from typing import Any, Literal, NamedTuple

import pluggy

from fairsky.domain.errors import FairskyError, InputError, InputWarning, PluginError
from fairsky.plugins import hooks

PluginKind = Literal["fairness metric", "trading model", "uncertainty set"]
HOOKS: dict[PluginKind, str] = {
    "fairness metric": "fairsky_fairness_metrics",
    "trading model": "fairsky_trading_models",
    "uncertainty set": "fairsky_uncertainty_sets",
}


class Installed(NamedTuple):
    """A plugin and the package that it came from."""

    kind: PluginKind
    name: str
    package: str
    plugin: Any

    @property
    def description(self) -> str:
        """The first line of the plugin's docstring."""
        return (self.plugin.__doc__ or "").strip().partition("\n")[0]


class Registry:
    """Plugins by kind and name. The first to take a name keeps it. `failures` says what could not be loaded."""

    def __init__(self) -> None:
        self.failures: list[str] = []
        self._installed: dict[tuple[PluginKind, str], Installed] = {}
        self._manager = pluggy.PluginManager("fairsky")
        self._manager.add_hookspecs(hooks)

    def register(self, module: object, package: str) -> None:
        """Add the plugins that a module, or any object with hook implementations, offers."""
        others = self._manager.get_plugins()
        self._manager.register(module)
        try:
            self._manager.check_pending()
            entries = [
                Installed(kind, plugin.name, package, plugin)
                for kind, hook in HOOKS.items()
                for offered in self._manager.subset_hook_caller(hook, others)()
                for plugin in offered
            ]
            if nameless := [entry.plugin for entry in entries if not isinstance(entry.name, str)]:
                raise TypeError(f"the name of {type(nameless[0]).__name__} must be text")
        except BaseException:
            self._manager.unregister(module)
            raise
        for entry in entries:
            first = self._installed.setdefault((entry.kind, entry.name), entry)
            if first.plugin is not entry.plugin:
                self.failures.append(
                    f"the {entry.kind} {entry.name} of {package} is left out: {first.package} has taken that name"
                )

    def installed(self, kind: PluginKind | None = None) -> list[Installed]:
        """The plugins of one kind, or of all."""
        return [entry for key, entry in sorted(self._installed.items()) if kind in (None, key[0])]

    def get(self, kind: PluginKind, name: str) -> Any:
        """The plugin of that name, or an `InputError` that lists those installed."""
        if (kind, name) not in self._installed:
            names = ", ".join(entry.name for entry in self.installed(kind))
            raise InputError(f"unknown {kind} {name!r}; those installed are: {names}", *self.failures)
        return self._installed[kind, name].plugin


@cache
def registry() -> Registry:
    """The plugins of every installed package. Our own load first, so that nobody can take their names."""
    found = Registry()
    points = [(point.dist.name if point.dist else point.module, point) for point in entry_points(group="fairsky")]
    for package, point in sorted(points, key=lambda pair: (pair[0] != "fairsky", pair[0], pair[1].name)):
        try:
            found.register(point.load(), package)
        except (Exception, SystemExit) as error:
            found.failures.append(f"the plugin {point.name} of {package} failed to load: {error!r}")
    for failure in found.failures:
        warnings.warn(failure, InputWarning, stacklevel=2)
    return found


@contextmanager
def blame(kind: PluginKind, name: str) -> Iterator[None]:
    """Turn whatever a plugin raises, other than one of our own errors, into a `PluginError` that names it."""
    try:
        yield
    except FairskyError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"the {kind} {name} failed: {error!r}") from error

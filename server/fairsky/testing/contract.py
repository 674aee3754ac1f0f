"""What the contract checks of all plugin kinds share."""

import re
from typing import Any

from hypothesis import HealthCheck, Phase, settings

from fairsky.plugins.registry import PluginKind, registry


def contract_settings(examples: int) -> settings:
    """Hypothesis settings under which a check gives the same answer on every run and leaves no examples behind."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[phase for phase in settings().phases if phase != Phase.explain],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )


def named_plugin(kind: PluginKind, plugin: object, *methods: str) -> Any:
    """The plugin, or the installed one of that name, once it is seen to have a usable name and the `methods`."""
    found = registry().get(kind, plugin) if isinstance(plugin, str) else plugin
    if isinstance(found, type):
        raise AssertionError(f"pass an instance, {found.__name__}(), and not the class")
    name = getattr(found, "name", None)
    if not isinstance(name, str) or not re.fullmatch(r"[^\s=,]+", name):
        raise AssertionError(f"the name of a {kind} must be one word without '=' or ',', not {name!r}")
    if missing := [method for method in methods if not callable(getattr(found, method, None))]:
        raise AssertionError(f"the {kind} {name} has no {' and no '.join(missing)}")
    return found

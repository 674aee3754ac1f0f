"""A working plugin package to start from."""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from fairsky.domain.errors import Fault, InputError
from fairsky.files.folder import staged_file
from fairsky.plugins.registry import PluginKind, registry

_KINDS: dict[str, tuple[PluginKind, str, str]] = {
    "fairness": ("fairness metric", "Metric", "fairsky plan day --out result --fairness {name}=10"),
    "trading": ("trading model", "Trading", "fairsky trade day result/plan.csv offers.csv --out traded --model {name}"),
    "uncertainty": ("uncertainty set", "Weather", 'fairsky plan day --out result --weather FILE  # set = "{name}"'),
}
_OUR_PACKAGES = ("client", "plugins")


def write_plugin(kind: str, name: str, out: Path) -> Path:
    """Write a package with a plugin called `name` and its tests into the new folder `out`, and return its module."""
    title, suffix, usage = _KINDS[kind]
    _check(title, name, out)
    module = f"fairsky_{name.replace('-', '_')}"
    words = {
        "kind": title,
        "name": name,
        "package": f"fairsky-{name}",
        "module": module,
        "cls": name.title().replace("-", "") + suffix,
        "usage": usage.format(name=name),
    }
    templates = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{module}.py": f"{kind}.py",
        f"tests/test_{module}.py": f"test_{kind}.py",
    }
    with staged_file(out.resolve()) as folder:
        (folder / "tests").mkdir(parents=True)
        for target, template in templates.items():
            text = files("fairsky.files").joinpath("plugin_templates", f"{template}.in").read_text(encoding="utf-8")
            (folder / target).write_text(Template(text).substitute(words), encoding="utf-8")
    return out / f"{module}.py"


def _check(kind: PluginKind, name: str, out: Path) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            f"cannot name a plugin {name!r}; use up to 40 small letters, digits and hyphens, like max-wait"
        )
    if name in _OUR_PACKAGES:
        raise InputError(f"cannot name a plugin {name}, because fairsky_{name} is one of fairsky's own packages")
    for entry in registry().installed(kind):
        if entry.name == name:
            raise InputError(f"{entry.package} already has a {kind} called {name}; choose another name")
    if out.exists():
        raise InputError(Fault("already exists; choose another name, or another folder with --out", str(out)))

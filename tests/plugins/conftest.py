import sys
from textwrap import dedent

import pytest

from fairsky.files.day.scenario import save_scenario
from fairsky.plugins.registry import registry
from tests.builders import flight, scenario


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a package of one module look installed, with its `fairsky` entry point, until the test ends."""
    site, modules = tmp_path / "site", []
    site.mkdir()

    def install(package, source):
        module = package.replace("-", "_")
        modules.append(module)
        info = site / f"{module}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[fairsky]\n{module} = {module}\n")
        (site / f"{module}.py").write_text(dedent(source))
        monkeypatch.syspath_prepend(site)
        registry.cache_clear()

    yield install
    registry.cache_clear()
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture
def day(tmp_path):
    """A folder in which the cheapest plan gives all delay to airline B."""
    flights = [flight(name, 0, 2, weight=1.1 if name < "B" else 1) for name in ("A1", "A2", "B1", "B2")]
    save_scenario(scenario(flights, ("ORD:arrival", 2)), tmp_path / "day")
    return tmp_path / "day"

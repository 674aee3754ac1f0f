"""How large the report on a national plan is, and how long it takes to write and to open."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.browser import CHROMIUM, chromium
from benchmarks.harness import SCENARIOS, Table, fairsky

_BROWSER_START_SECONDS = 3


def tables(scratch: Path) -> Iterator[Table]:
    """The plan is network RBS, which takes no time to make and has the most reversals to draw."""
    day, page = SCENARIOS / "national", scratch / "report.html"
    fairsky("rbs", day, out=scratch / "plan")
    written = fairsky("report", day, scratch / "plan/plan.csv", out=page)
    rows = [
        ["Size", f"{page.stat().st_size / 1e6:.1f} MB", "15 MB"],
        ["Writing, whole command", f"{written.seconds:.1f} s", "10 s"],
        *(_opening(page) if CHROMIUM else []),
    ]
    yield Table("report", ["`national`", "Measured", "Target"], rows)


def _opening(page: Path) -> list[list[str]]:
    with chromium() as browser:
        time.sleep(_BROWSER_START_SECONDS)
        last, first = browser.open(page), browser.evaluate("Number(document.body.dataset.answered)") / 1000
    return [
        ["Opening, until the first screen is drawn", f"{first:.1f} s", "3 s"],
        ["Opening, until the last picture is drawn", f"{last:.1f} s", "3 s"],
    ]

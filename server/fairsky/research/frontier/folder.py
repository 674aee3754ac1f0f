"""The frontier folder: `frontier.csv`, `summary.json`, and a plan folder `points/N/` for each row."""

from pathlib import Path

from fairsky.files.folder import staged_folder, write_json
from fairsky.files.plan.result import write_result
from fairsky.files.table.table import write_table
from fairsky.research.frontier.curve import Frontier


def save_frontier(frontier: Frontier, out: str | Path) -> None:
    """Write a frontier folder. An earlier result is replaced only once the new one is complete."""
    with staged_folder(Path(out)) as folder:
        for number, point in enumerate(frontier.points, start=1):
            write_result(point.result, folder / "points" / str(number))
        write_table(folder / "frontier.csv", *frontier.sheet())
        summary = {"status": frontier.status, "metric": frontier.metric, "points": len(frontier.points)}
        write_json(folder / "summary.json", {**summary, "seconds": round(frontier.seconds, 3)})

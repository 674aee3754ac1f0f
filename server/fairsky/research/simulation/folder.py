"""The folder of a simulation."""

from pathlib import Path
from typing import Any

from fairsky.files.folder import staged_folder, write_json
from fairsky.files.table.table import write_table
from fairsky.research.simulation.scores import Score, Simulation, Trial


def save_simulation(simulation: Simulation, out: str | Path) -> dict[str, Any]:
    """Write `strategies.csv`, `trials.csv` and `summary.json`, and return the summary."""
    with staged_folder(Path(out)) as folder:
        write_table(folder / "strategies.csv", Score._fields, simulation.scores)
        write_table(folder / "trials.csv", Trial._fields, simulation.trials)
        write_json(folder / "summary.json", summary := simulation.summary())
    return summary

from datetime import datetime

import fairsky
from fairsky.plugins import ListedSet, Outcome, hookimpl


class RunwayClosure:
    """One of some airports loses half its arrival capacity for an hour."""

    name = "runway-closure"

    def build(self, options, scenario):
        if not {"airports", "at"} <= options.keys():
            raise fairsky.InputError("runway-closure needs the options airports and at")
        start = scenario.period(datetime.fromisoformat(options["at"]))
        end = start + 60 // scenario.period_minutes
        return ListedSet(
            scenario,
            [
                Outcome(code, scenario.capacities.scaled(fairsky.Resource(code, "arrival"), start, end, 0.5))
                for code in options["airports"]
            ],
        )


@hookimpl
def fairsky_uncertainty_sets():
    return [RunwayClosure()]

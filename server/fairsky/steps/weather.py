"""Which outcomes of a plan's weather are still possible, and the capacities that they leave."""

import warnings
from dataclasses import replace
from datetime import datetime

from fairsky.domain.day.scenario import Scenario
from fairsky.domain.day.weather import Weather
from fairsky.domain.errors import FairskyError, InputWarning
from fairsky.domain.plan.hedge import Hedge, changed_rates, during
from fairsky.plugins.forecast import Forecast


def hedged(
    known: Scenario, now: datetime | None, weather: Weather | None, kept: Hedge | None
) -> tuple[Scenario, Hedge | None]:
    """The day to plan for, and the hedge that goes with it: against new `weather`, or else the one that is `kept`."""
    if weather:
        lowest = Forecast(weather, known).lowest
        return lowest, Hedge.of(weather, known.capacities, lowest.capacities)
    if not kept:
        return known, None
    hedge = _narrowed(kept, known, now).knowing(known.capacities)
    return known.with_capacities(hedge.applied(known.capacities)), hedge


def _narrowed(hedge: Hedge, known: Scenario, now: datetime | None) -> Hedge:
    """The hedge without the outcomes that the capacities before `now` rule out. If they rule out all, it stays."""
    period = known.period(now) if now else None
    if period is None or all(rate.start >= period for _, rate in hedge.ceilings.rows()):
        return hedge
    calm = hedge.within_reach(known.capacities, hedge.calm)
    try:
        forecast = Forecast(hedge.weather, known.with_capacities(calm))
        doubtful = changed_rates(calm, forecast.lowest.capacities)
        lowest = forecast.lowest_given(calm.overridden(during(known.capacities, doubtful).rows()), period)
    except FairskyError as error:
        cause = f"the plan's weather cannot be forecast again, so its worst case is kept: {error}"
        warnings.warn(cause, InputWarning, stacklevel=2)
        return hedge
    return hedge if lowest is None else replace(hedge, ceilings=changed_rates(calm, lowest))

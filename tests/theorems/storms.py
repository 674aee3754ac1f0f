"""Small days on which it pays to watch the weather, and the best policy for each by enumeration."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from fairsky import Scenario, Weather
from fairsky.plugins.forecast import Forecast
from fairsky.testing import brute_force
from tests.builders import flight, scenario
from tests.theorems.crowds import every_plan
from tests.theorems.examples import pick
from tests.weather import change, ensemble, phase, weather

LAST_PERIOD = 12


class Storm(NamedTuple):
    """A day and its weather, with the cost of the plan that fits every outcome, and of each outcome's own best plan."""

    day: Scenario
    weather: Weather
    outcomes: list
    robust: float
    foreseen: np.ndarray

    def with_foresight(self, goal):
        chances = [outcome.probability for outcome in self.outcomes]
        return self.foreseen.max() if goal == "worst" else self.foreseen @ chances


@cache
def storm(seed):
    """ORD closes at one time or another, so that no outcome has all the cuts, and nothing needs to be cancelled."""
    random = np.random.default_rng(seed)
    departures = sorted(random.integers(2, 6, 3).tolist())
    flights = [
        flight(
            f"{pick(random, 'A', 'B')}{number}",
            leaves,
            leaves + pick(random, 1, 1, 2),
            weight=pick(random, 1.0, 1.0, 2.5),
        )
        for number, leaves in enumerate(departures)
    ]
    rates = ("ORD:arrival", pick(random, 1, 2)), ("BOS:departure", 2)
    day = scenario(flights, *rates, max_delay_minutes=45, epsilon=pick(random, 0.0, 0.3), cancellation_cost=50)
    made = pick(random, _front, _ensemble)(random, sorted({marks[-1] for marks in day.marks.values()}))
    forecast = Forecast(made, day)
    foreseen = [brute_force(day.with_capacities(outcome.capacities)).objective for outcome in forecast.outcomes()]
    return Storm(day, made, forecast.outcomes(), brute_force(forecast.lowest).objective, np.array(foreseen))


def _front(random, landings):
    """It shows at BOS, where it does no harm, some periods before it closes ORD."""
    warning = pick(random, 1, 2, 3)
    arrives = landings[0] - warning, landings[0] - warning + pick(random, 1, 2)
    return weather([phase("BOS:departure", arrives=arrives, share=[0.5]), phase(lag=(warning, warning))])


def _ensemble(random, landings):
    """Each member closes ORD when some flight is due, and may give itself away before that."""
    members = []
    for number, closed in enumerate(random.permutation([*landings, landings[0] + 1])[:3].tolist()):
        sign = pick(random, 0, 1, 3, LAST_PERIOD)
        members.append([change(sign, sign + 1, 3 + number, "BOS:departure"), change(closed, closed + 1, 0)])
    chances = random.integers(1, 5, len(members))
    return ensemble(*members, probabilities=(chances / chances.sum()).tolist())


@cache
def best_policy(seed, goal):
    """The least worst or expected cost, where what flights do in a period depends only on earlier capacities."""
    day, _, outcomes, *_ = storm(seed)
    combine = max if goal == "worst" else sum

    def times(plan):
        ways = ((marks, plan.delays[name] or [math.inf] * len(marks)) for name, marks in day.marks.items())
        return [mark + delay for marks, delays in ways for mark, delay in zip(marks, delays, strict=True)]

    def least(options, period):
        """`options` holds the costs and times of the plans that are left in each outcome that still looks the same."""
        if len(options) == 1 or period > LAST_PERIOD:
            return combine(min(cost for cost, _ in plans) for plans in options.values())
        moves, looks = {}, {}
        for number, plans in options.items():
            looks.setdefault(tuple(outcomes[number].capacities.at(r, period) for r in day.resources), []).append(number)
            for cost, when in plans:
                move = tuple(time == period for time in when)
                moves.setdefault(move, {}).setdefault(number, []).append((cost, when))
        values = (
            combine(least({number: left[number] for number in alike}, period + 1) for alike in looks.values())
            for left in moves.values()
            if len(left) == len(options)
        )
        return min(values, default=math.inf)

    options = {
        number: [
            (plan.cost * (1 if goal == "worst" else chance), times(plan))
            for plan in every_plan(day.with_capacities(capacities))
        ]
        for number, (_, capacities, chance) in enumerate(outcomes)
    }
    return least(options, 0)

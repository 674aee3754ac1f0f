"""Offers for property tests, and the contract of a trading model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from hypothesis import assume, given, note
from hypothesis import strategies as st

from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Delays, Scenario
from fairsky.domain.errors import FairskyError
from fairsky.domain.plan.offer import Offer, Pin
from fairsky.domain.plan.plan import Plan
from fairsky.model.expression import Expr
from fairsky.model.monotone import Model
from fairsky.model.window import Window
from fairsky.plugins.trading import TradingModel
from fairsky.solve.highs import solve_highs
from fairsky.solve.trading.book import Book
from fairsky.stages.trade import trade
from fairsky.testing.contract import contract_settings, named_plugin
from fairsky.testing.enumeration import brute_force
from fairsky.testing.strategies import plans, scenarios


@st.composite
def offers(draw: st.DrawFn, plan: Plan, *, max_offers: int = 3) -> list[Offer]:
    """Valid offers on a plan, which often share flights. None if no airline has a late flight to pair."""
    scenario = plan.scenario
    delay = {name: delays[-1] for name, delays in plan.delays.items() if delays}
    pairs = [
        (down.name, up.name)
        for flights in scenario.by_airline.values()
        for down, up in permutations(flights, 2)
        if down.name in delay and delay.get(up.name)
    ]
    made = []
    for number in range(1, draw(st.integers(1, max_offers)) + 1 if pairs else 0):
        down, up = draw(st.sampled_from(pairs))
        later, earlier = draw(st.integers(1, 2)), draw(st.integers(1, delay[up]))
        limits = [scenario.time(scenario.marks[f][-1] + delay[f] + by) for f, by in ((down, later), (up, -earlier))]
        made.append(Offer(f"O{number}", scenario.by_name[up].airline, down, limits[0], up, limits[1]))
        note(f"O{number}: {down} lands at most {later} periods later, if {up} lands at least {earlier} earlier")
    return made


class Example:
    """A plan of two airlines with some offers on it. Not a dataclass, which Hypothesis would print field by field."""

    def __init__(self, draw: st.DrawFn, max_offers: int) -> None:
        self.plan = draw(plans(scenarios(min_flights=3, max_flights=6).map(_of_two_airlines)))
        self.offers = draw(offers(self.plan, max_offers=max_offers))
        assume(self.offers)

    def __repr__(self) -> str:
        return "described_above"


@st.composite
def rounds(draw: st.DrawFn, max_offers: int = 3) -> Example:
    """A plan with at least one offer."""
    return Example(draw, max_offers)


def subsets(made: Sequence[Offer]) -> Iterator[tuple[Offer, ...]]:
    """Every set of the offers, the smallest first."""
    return (chosen for size in range(len(made) + 1) for chosen in combinations(made, size))


def least_cost(plan: Plan, executed: Sequence[Offer], pin: Pin = "trajectory") -> float:
    """The least cost of a plan that executes exactly these offers, by brute force. Infinite if there is none."""
    if any((plan.delays[offer.down_flight] or (0,))[-1] == plan.scenario.max_delay for offer in executed):
        return math.inf  # such an offer concedes nothing
    limits = _limits(plan.scenario, executed)

    def price(flight: Flight, delays: Delays | None) -> float:
        old = plan.delays[flight.name]
        if limits is None or old is None or delays is None:
            allowed = limits is not None and delays == old
        elif flight.name in limits:
            allowed = plan.scenario.marks[flight.name][-1] + delays[-1] <= limits[flight.name]
        else:
            allowed = delays == old if pin == "trajectory" else delays[-1] == old[-1]
        return plan.scenario.cost(flight, delays) if allowed else math.inf

    return brute_force(plan.scenario, price=price).objective


def check_trading_model(model: TradingModel | str, *, examples: int = 50) -> None:
    """Raise `AssertionError`, with the smallest example found, unless a model or an installed name keeps its contract.

    Under each set of offers it allows exactly the landings that it should: an executed offer meets both limits, a
    flight is in at most one, and nobody else moves. `trade` then finds the same count and cost as brute force.
    """
    plugin: TradingModel = named_plugin("trading model", model, "formulate")

    @contract_settings(examples)
    @given(rounds())
    def contract(example: Example) -> None:
        _check_landings(plugin, example.plan, example.offers)
        _check_clearing(plugin, example.plan, example.offers)

    contract()


def _of_two_airlines(scenario: Scenario) -> Scenario:
    flights = (replace(f, airline="A") if f.airline == "C" else f for f in scenario.flights)
    return replace(scenario, flights=tuple(flights))


def _limits(scenario: Scenario, executed: Sequence[Offer]) -> dict[str, int] | None:
    """The last period in which each traded flight may land, or None if a flight is in two of the offers."""
    sides = [side for o in executed for side in ((o.down_flight, o.down_latest), (o.up_flight, o.up_latest))]
    limits = {name: scenario.period(latest) for name, latest in sides}
    return limits if len(limits) == len(sides) else None


def _check_landings(plugin: TradingModel, plan: Plan, made: Sequence[Offer]) -> None:
    """With no capacities or connections flights are independent, so one solve finds the earliest landing of all."""
    scenario = replace(plan.scenario, flights=tuple(replace(f, previous=None) for f in plan.scenario.flights))
    book = Book(Plan(scenario, plan.delays), made)
    network, market = book.network, book.market(np.ones(len(made), dtype=bool))
    free = replace(Window.whole(network), may_cancel=np.zeros(len(scenario.flights), dtype=bool))
    trading = book.involved(np.ones(len(made), dtype=bool))
    for chosen in subsets(made):
        model = Model(free.where(trading, Window.at(network, book.base)), capacities=False)
        cost, executed = model.objective, plugin.formulate(model, market)
        if not isinstance(executed, Expr) or len(executed) != len(made) or model.objective is not cost:
            raise AssertionError(f"{plugin.name}: formulate must return an expression per offer, and no objective")
        model.require(executed == [offer in chosen for offer in made])
        names, limits = " and ".join(offer.name for offer in chosen) or "no offer", _limits(scenario, chosen)
        flights = [scenario.flights[number] for number in market.flights]
        due = np.array([scenario.marks[flight.name][-1] for flight in flights])
        soonest = due + [scenario.least_delay(flight) for flight in flights]
        limit = np.array([(limits or {}).get(flight.name, math.inf) for flight in flights])
        possible = limits is not None and (soonest <= limit).all()
        for word, sign, end in ("earliest", 1, soonest), ("latest", -1, np.minimum(limit, due + scenario.max_delay)):
            model.objective = sign * model.arrival_delay(market.flights).sum()
            solution = solve_highs(model.compile())
            if (solution is not None) != possible:
                raise AssertionError(f"{plugin.name}: it {'forbids' if possible else 'allows'} executing {names}")
            if solution is None:
                break
            found = due + model.arrival_delay(market.flights).value(solution).round()
            for flight, lands, right in zip(flights, found, np.where(limit < math.inf, end, market.slot), strict=True):
                if lands != right:
                    raise AssertionError(
                        f"{plugin.name}: with {names} executed, the {word} landing of {flight.name} "
                        f"is in period {lands:g}, and should be in {right:g}"
                    )


def _check_clearing(plugin: TradingModel, plan: Plan, made: Sequence[Offer]) -> None:
    costs = ((len(chosen), least_cost(plan, chosen)) for chosen in subsets(made))
    count, cost = min(((count, cost) for count, cost in costs if cost < math.inf), key=lambda p: (-p[0], p[1]))
    try:
        result = trade(plan, made, model=plugin)
    except FairskyError as error:
        raise AssertionError(f"{plugin.name}: {error}") from error
    if result.details["trades"] != count or not math.isclose(result.plan.cost, cost, abs_tol=1e-6):
        found = f"{result.details['trades']} trades at cost {result.plan.cost:g}"
        raise AssertionError(f"{plugin.name}: it gives {found}, where brute force gives {count} at {cost:g}")

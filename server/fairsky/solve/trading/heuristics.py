"""Good deals for books that are too large to solve whole in the time given."""

from dataclasses import dataclass

import numpy as np

from fairsky.model.arrays import Floats
from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Book, Deal, Part
from fairsky.solve.trading.formulation import PresolvedTrades
from fairsky.solve.trading.relaxation import estimate
from fairsky.solve.trading.solver import Solver


@dataclass(frozen=True)
class HeuristicsParameters:
    """For the shortlist of a book's offers, and for the search of its neighbourhoods."""

    iterations: int = 1200
    """First-order steps on each rough relaxation."""
    kept: float = 0.7
    used: float = 0.01
    """At most the share `kept` of the offers outlasts a step of a shortlist, and only those executed above `used`."""
    offers_per_trade: float = 1.35
    spare_offers: int = 50
    """A shortlist ends at so many offers for each trade that the relaxation executes, and so many more."""

    first_size: float = 120.0
    least_size: float = 20.0
    """Offers in a neighbourhood."""
    growth: float = 1.1
    shrinkage: float = 0.8
    """The size grows after a search that was complete within its pace, and shrinks after any other."""
    step_seconds: float = 0.6
    pace_per_building: float = 5.0
    """The pace is the first, or so many times what building took: a larger day or a slower machine gets longer."""
    paces_per_step: float = 3.0
    """A search is stopped after so many times the pace."""

    executed_odds: float = 0.1
    odds_per_free_flight: float = 10.0
    """How likely an offer is to be the centre: the first if executed, and else the second per flight not yet traded."""
    blur: float = 4.0
    """The mean of the random periods that are added to each offer's distance."""
    other_airport: float = 24.0
    """Another airport counts as so many periods away."""


PARAMETERS = HeuristicsParameters()


def bound_roughly(best: Best, clock: Clock) -> None:
    """Prove a bound on the score from rough prices for the whole book."""
    if clock.expired:
        return
    formulation = PresolvedTrades(best.round, best.round.book.whole)
    if rough := estimate(formulation.scoring(), clock, PARAMETERS.iterations):
        best.prove(-rough.bound)


def shortlist(best: Best, clock: Clock) -> Part:
    """Drop the offers that the relaxation uses least, and solve it again, until few rivals are left for each flight.

    Dropping offers never makes the formulation infeasible, as fixing them to 1 could.
    """
    part = best.round.book.whole._replace(holding=False)
    while not clock.expired:
        formulation = PresolvedTrades(best.round, part)
        if not (rough := estimate(formulation.scoring(), clock, PARAMETERS.iterations)):
            break
        shares = np.where(part.offers, formulation.executed(rough.solution), -1.0)
        enough = int(PARAMETERS.offers_per_trade * shares[part.offers].sum()) + PARAMETERS.spare_offers
        used = int((shares > PARAMETERS.used).sum())
        count = max(enough, min(int(PARAMETERS.kept * part.offers.sum()), used))
        kept = np.zeros_like(part.offers)
        kept[np.argsort(-shares)[:count]] = True
        part = part._replace(offers=kept & part.offers)
        if count == enough:
            break
    return part


def search_neighbourhoods(best: Best, clock: Clock, seed: int, patience: float) -> None:
    """Solve the offers around one after another again, until so many steps in a row have not raised the score."""
    size, idle, random = PARAMETERS.first_size, 0, np.random.default_rng(seed)
    while idle < patience and not best.proven and not clock.expired:
        score, started = best.rated.score, clock.elapsed
        solver = Solver(best, _neighbourhood(best.round.book, best.rated.deal, int(size), random))
        pace = max(PARAMETERS.step_seconds, PARAMETERS.pace_per_building * (clock.elapsed - started))
        step = clock.part(PARAMETERS.paces_per_step * pace)
        easy = solver.improve(step) and step.elapsed < pace
        size = max(PARAMETERS.least_size, size * (PARAMETERS.growth if easy else PARAMETERS.shrinkage))
        idle = 0 if best.rated.score > score else idle + 1


def _neighbourhood(book: Book, deal: Deal, size: int, random: np.random.Generator) -> Part:
    """The offers nearest to a random one, with the executed offers that share a flight with them."""
    live = book.whole.offers
    traded = book.involved(deal.executed)
    free_flights = 2 - traded[book.up] - traded[book.down].astype(int)
    odds = live * np.where(deal.executed, PARAMETERS.executed_odds, PARAMETERS.odds_per_free_flight**free_flights)
    seed = random.choice(len(live), p=odds / odds.sum())
    distance = np.minimum(_distance(book, book.up[seed]), _distance(book, book.down[seed]))
    nearness = np.minimum(distance[book.up], distance[book.down]) + random.exponential(PARAMETERS.blur, len(live))
    chosen = np.zeros_like(live)
    chosen[np.argsort(np.where(live, nearness, np.inf))[:size]] = True
    flights = book.involved(chosen & live)
    flights |= book.involved(deal.executed & (flights[book.up] | flights[book.down]))
    return Part(deal, flights, live & flights[book.up] & flights[book.down], holding=False)


def _distance(book: Book, flight: int) -> Floats:
    """How many periods apart each flight is from one flight at an airport that they share. Its own aircraft is near."""
    network = book.network
    times = network.due + book.base
    apart = [
        np.abs(times[marks] - times[marks[flight]]) + PARAMETERS.other_airport * (airport != airport[flight])
        for marks, airport in ((network.takeoff, network.origin), (network.landing, network.destination))
    ]
    return np.where(network.aircraft_of == network.aircraft_of[flight], 0.0, np.minimum(*apart))

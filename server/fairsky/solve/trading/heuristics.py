"""Good deals for books that are too large to solve whole in the time given."""

import numpy as np

from fairsky.model.arrays import Floats
from fairsky.solve.clock import Clock
from fairsky.solve.trading.best import Best
from fairsky.solve.trading.book import Book, Deal, Part
from fairsky.solve.trading.formulation import TradeProgram
from fairsky.solve.trading.relaxation import estimate
from fairsky.solve.trading.solver import Solver

_ITERATIONS = 1200
_KEPT = 0.7
"""The share of the offers that outlasts each step of a shortlist."""
_ENOUGH = 1.35
"""A shortlist ends at so many offers for each trade that the relaxation executes."""
_STEP_SECONDS = 0.6


def bound_roughly(best: Best, clock: Clock) -> None:
    """Prove a bound on the score from rough prices for the whole book."""
    if clock.expired:
        return
    if rough := estimate(TradeProgram(best.round, best.round.book.whole).scoring(), clock, _ITERATIONS):
        best.prove(-rough.bound)


def shortlist(best: Best, clock: Clock) -> Part:
    """Drop the offers that the relaxation uses least, and solve it again, until few rivals are left for each flight.

    Dropping offers never makes the program infeasible, as fixing them to 1 could.
    """
    part = best.round.book.whole._replace(holding=False)
    while not clock.expired:
        program = TradeProgram(best.round, part)
        if not (rough := estimate(program.scoring(), clock, _ITERATIONS)):
            break
        shares = np.where(part.offers, program.executed(rough.solution), -1.0)
        enough = int(_ENOUGH * shares[part.offers].sum()) + 50
        count = max(enough, min(int(_KEPT * part.offers.sum()), int((shares > 0.01).sum())))
        kept = np.zeros_like(part.offers)
        kept[np.argsort(-shares)[:count]] = True
        part = part._replace(offers=kept & part.offers)
        if count == enough:
            break
    return part


def search_neighbourhoods(best: Best, clock: Clock, seed: int, patience: float) -> None:
    """Solve the offers around one after another again, until so many steps in a row have not raised the score."""
    size, idle, random = 120.0, 0, np.random.default_rng(seed)
    while idle < patience and not best.proven and not clock.expired:
        score, started = best.rated.score, clock.elapsed
        solver = Solver(best, _neighbourhood(best.round.book, best.rated.deal, int(size), random))
        pace = max(_STEP_SECONDS, 5 * (clock.elapsed - started))  # a larger day or a slower machine gets longer steps
        complete = solver.improve(step := clock.part(3 * pace))
        size = max(20.0, size * (1.1 if complete and step.elapsed < pace else 0.8))
        idle = 0 if best.rated.score > score else idle + 1


def _neighbourhood(book: Book, deal: Deal, size: int, random: np.random.Generator) -> Part:
    """The offers nearest to a random one, with the executed offers that share a flight with them."""
    live = book.whole.offers
    traded = book.involved(deal.executed)
    promise = live * np.where(deal.executed, 0.1, 10.0 ** (2 - traded[book.up] - traded[book.down].astype(int)))
    seed = random.choice(len(live), p=promise / promise.sum())
    distance = np.minimum(_distance(book, book.up[seed]), _distance(book, book.down[seed]))
    nearness = np.minimum(distance[book.up], distance[book.down]) + random.exponential(4.0, len(live))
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
        np.abs(times[marks] - times[marks[flight]]) + 24.0 * (airport != airport[flight])
        for marks, airport in ((network.takeoff, network.origin), (network.landing, network.destination))
    ]
    return np.where(network.aircraft_of == network.aircraft_of[flight], 0.0, np.minimum(*apart))

"""What a revision starts from: whether there is any news, and the slots that airlines may still claim."""

from dataclasses import replace
from datetime import timedelta

from fairsky.domain.plan.plan import Plan
from fairsky.domain.plan.situation import Situation
from fairsky.practice.board import Board
from fairsky.practice.compression import use_own_slots
from fairsky.steps.conclude import same_day
from fairsky.steps.situation import standing

_LONGEST_NOTICE = 1e6
"""In minutes. A longer one means the same, and could pass the last date."""


def nothing_new(situation: Situation) -> Plan | None:
    """The plan in force, if only the clock has moved since it was made."""
    new, old = situation.plan, situation.before
    if old is None or replace(new.settings.program, now=None) != replace(old.settings.program, now=None):
        return None
    hedge, old_hedge = new.promises.hedge, old.promises.hedge
    same_weather = (hedge and hedge.weather) == (old_hedge and old_hedge.weather)
    same_hedge = hedge == old_hedge and new.known_scenario.capacities == old.known_scenario.capacities
    same_capacities = same_hedge or new.scenario.capacities == old.scenario.capacities
    return old if same_weather and same_capacities and same_day(old, new) else None


def claimed(situation: Situation, notice_minutes: float) -> Situation:
    """The situation once each airline has used the slots that its own reports left open, so as not to lose them."""
    plan, before, now = situation.plan, situation.before, situation.now
    if not (before and now):
        return situation
    reported = (flight for flight in before.scenario.flights if flight.earliest or flight.name in before.cancelled_by)
    if not (claims := {(flight.airline, flight.destination) for flight in reported}):
        return situation
    board = Board(Situation(before))
    board.settings, board.now = plan.settings, now + timedelta(minutes=min(notice_minutes, _LONGEST_NOTICE))
    use_own_slots(board, claims)
    return replace(situation, plan=replace(plan, delays=standing(board.plan(), plan.scenario, now)))

"""Every stage in any order, through the client and a real server: plans stay feasible, and nobody is harmed unasked."""

import tempfile
import uuid
from contextlib import suppress
from datetime import timedelta
from operator import le

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import fairsky
from fairsky.files.day.scenario import save_scenario
from fairsky_client import Offer, errors
from fairsky_client.records import TradingRules
from tests.builders import at, flight, scenario

REFUSALS = errors.InvalidArgumentError, errors.FailedPreconditionError, errors.PermissionDeniedError
INBOUND = [
    flight(f"{airline}{n}", 3 + n % 2, 8 + n / 3, origin, route=(("EAST", 0), ("HUB", 30)) if n % 3 else ())
    for n, (airline, origin) in enumerate(zip("ABBACCABC", ["BOS", "ATL", "DEN"] * 3, strict=True))
]
ONWARD = [flight(f"{name}X", 13, 16, "ORD", "BOS", previous=name, turnaround_minutes=30) for name in ("A0", "B2", "C4")]
DAY = scenario(INBOUND + ONWARD, ("ORD:arrival", 1), ("BOS:arrival", 1), ("HUB:sector", 4), max_delay_minutes=120)

flights = st.sampled_from(DAY.flights)
periods = st.integers(7, 19)
cuts = st.builds("ORD:arrival={}@0{}:00/30m".format, st.integers(0, 2), st.integers(2, 4))


def holdings(plan, airline):
    """All that an airline has: its flights' trajectories and schedule, and its slots."""
    own = {each: plan.delays[each.name] for each in plan.scenario.by_airline[airline]}
    return own, {slot for slot in plan.ledger.slots.values() if slot.owner == airline}


def none_later(plan, before, names):
    pairs = [(plan.delays[name], old) for name in names if (old := before.delays[name])]
    return all(new and all(map(le, new, old)) for new, old in pairs)


class Day(RuleBasedStateMachine):
    def __init__(self, authority, airlines, folder, seen):
        super().__init__()
        self.authority, self.airlines, self.seen = authority, airlines, seen
        self.name, self.now, self.offers, self.waiting = uuid.uuid4().hex, 0, None, None
        self.cancelled, self.earliest, self.revision = set(), {}, 0
        authority.upload(self.name, folder)

    def teardown(self):
        self.authority.delete(self.name)

    def look(self):
        """Download the plan in force if it is new. Reading it audits it, by code apart from the server's."""
        revision = self.authority.programs()[self.name]
        if revision != self.revision:
            with tempfile.TemporaryDirectory() as scratch:
                self.plan = fairsky.load_plan(self.authority.download(self.name, scratch))
            self.revision, self.slots = revision, self.authority.slots(self.name)

    @invariant()
    def each_flown_flight_has_one_slot_of_its_own_airline(self):
        flown = [(name, name[0], at(self.plan.landing(name))) for name, delays in self.plan.delays.items() if delays]
        assert sorted((slot.flight, slot.owner, slot.time) for slot in self.slots if slot.flight) == sorted(flown)

    @invariant()
    def what_airlines_have_reported_is_kept(self):
        assert all(self.plan.landing(name) is None for name in self.cancelled)
        assert all((self.plan.landing(name) or period) >= period for name, period in self.earliest.items())

    def attempt(self, kind, act):
        """The plan before a step, or None if the step was refused, which must leave all as it was."""
        before, revision = self.plan, self.revision
        try:
            act()
        except REFUSALS:
            self.look()
            assert self.revision == revision
            return None
        self.look()
        if self.plan.delays != before.delays or self.plan.ledger != before.ledger:
            self.seen.add(kind)
        return before

    def by_airline(self, airline, call, *arguments, **choices):
        """An airline's own change, of which no rival may feel anything, except to move up past a late flight."""
        act = getattr(self.airlines[airline], call)
        if before := self.attempt(call, lambda: act(self.name, *arguments, **choices)):
            for rival in self.airlines.keys() - {airline}:
                if call == "report_earliest":
                    assert none_later(self.plan, before, [each.name for each in DAY.by_airline[rival]])
                else:
                    assert holdings(self.plan, rival) == holdings(before, rival)
        return before

    def solve(self, call, *arguments, **choices):
        start = getattr(self.authority, call)
        return self.attempt(call, lambda: self.authority.wait(start(self.name, *arguments, publish=True, **choices)))

    @initialize()
    def first_plan_and_round(self):
        self.authority.wait(self.authority.rbs(self.name, publish=True))
        self.look()
        self.open_a_round_and_offer("vossen-ball", later=2, absent="-")

    @rule(chosen=flights, keep_later_legs=st.booleans())
    def cancel(self, chosen, keep_later_legs):
        if self.by_airline(chosen.airline, "cancel", chosen.name, keep_later_legs=keep_later_legs):
            self.cancelled.add(chosen.name)

    @rule(chosen=flights, period=periods)
    def report_earliest(self, chosen, period):
        if self.by_airline(chosen.airline, "report_earliest", chosen.name, at(period)):
            self.earliest[chosen.name] = period

    @rule(chosen=flights, data=st.data())
    def substitute(self, chosen, data):
        ledger = self.plan.ledger
        owned = [s for s in ledger.slots.values() if (s.owner, s.airport) == (chosen.airline, chosen.destination)]
        if others := [slot for slot in owned if slot.flight != chosen.name]:
            slot, left = data.draw(st.sampled_from(others)), ledger.by_flight.get(chosen.name)
            moves = {chosen.name: slot.name} | ({slot.flight: left.name} if slot.flight and left else {})
            self.by_airline(chosen.airline, "substitute", moves)

    @precondition(lambda self: any(not slot.flight for slot in self.plan.ledger.slots.values()))
    @rule(data=st.data())
    def hold_or_release(self, data):
        slot = data.draw(st.sampled_from([slot for slot in self.plan.ledger.slots.values() if not slot.flight]))
        self.by_airline(slot.owner, "hold", slot.name, release=slot.held)

    @rule(chosen=flights, victim=flights)
    def reach_for_a_rival_s_flight_and_slot(self, chosen, victim):
        if chosen.airline != victim.airline:
            assert not self.by_airline(chosen.airline, "cancel", victim.name)
            if slot := self.plan.ledger.by_flight.get(victim.name):
                assert not self.by_airline(chosen.airline, "substitute", {chosen.name: slot.name})

    @precondition(lambda self: self.offers is None)
    @rule(model=st.sampled_from(["vossen-ball", "monotone"]), later=st.integers(1, 4), absent=st.sampled_from("-ABC"))
    def open_a_round_and_offer(self, model, later, absent):
        self.authority.open_round(self.name, timedelta(hours=1), TradingRules(model=model))
        flown = [each for each in INBOUND if each.airline != absent and self.plan.delays[each.name]]
        self.offers = {}
        for down, up in ((d, u) for d in flown for u in flown if d != u and d.airline == u.airline):
            limits = at(self.plan.landing(down.name) + later), at(self.plan.landing(up.name) - 1)
            self.offers[down.name + up.name] = Offer(down.name + up.name, down.name, limits[0], up.name, limits[1])
        for airline, client in self.airlines.items():
            own = {name: offer for name, offer in self.offers.items() if name[0] == airline}
            with suppress(*REFUSALS):
                client.offer(self.name, *own.values())
            assert {offer.name for offer in client.offers(self.name)} <= own.keys()
        assert self.authority.programs()[self.name] == self.revision

    @precondition(lambda self: self.offers is not None)
    @rule()
    def clear_the_round(self):
        before = self.solve("clear_round")
        executed = [self.offers[each.name] for each in self.authority.offers(self.name) if each.state == "executed"]
        self.offers, consenting = None, set()
        for offer in executed:
            assert at(self.plan.landing(offer.down_flight)) <= offer.down_latest
            assert at(self.plan.landing(offer.up_flight)) <= offer.up_latest
            consenting |= {offer.down_flight, offer.up_flight}
        assert all(self.plan.delays[name] == old for name, old in before.delays.items() if name not in consenting)

    @rule()
    def compress(self):
        before = self.solve("compress")
        assert none_later(self.plan, before, before.delays)
        assert {slot for slot in before.ledger.slots.values() if slot.held} <= set(self.plan.ledger.slots.values())

    @rule(cut=cuts, hours=st.integers(0, 1))
    def revise(self, cut, hours):
        self.now += 4 * hours
        if before := self.solve("revise", at(self.now), cuts=[cut]):
            for name, old in before.delays.items():
                if old and DAY.marks[name][0] + old[0] < self.now:
                    assert self.plan.delays[name][0] == old[0]

    @rule(call=st.sampled_from(["rbs", "optimize", "plan_robust"]), weight=st.sampled_from([0, 2]))
    def allocate_again(self, call, weight):
        phase = {"resources": ["ORD:arrival"], "arrives": [at(9), at(10)], "duration_minutes": [15, 15], "share": [0]}
        arguments = [{"front": [{"name": "squall", "phase": [phase]}]}] if call == "plan_robust" else []
        choices = {"fairness": {"reversal": weight}} if weight and call != "rbs" else {}
        self.solve(call, *arguments, **choices)

    @rule(chosen=flights, period=periods)
    def set_a_slot_by_hand(self, chosen, period):
        self.attempt("set_slot", lambda: self.authority.set_slot(self.name, chosen.name, at(period)))

    @precondition(lambda self: self.waiting is None)
    @rule()
    def solve_and_keep_the_result_back(self):
        self.waiting = self.authority.wait(self.authority.compress(self.name))
        assert self.authority.programs()[self.name] == self.revision

    @precondition(lambda self: self.waiting is not None)
    @rule()
    def publish_what_was_kept_back(self):
        stale, aborted = self.waiting.base_revision != self.revision, False
        try:
            self.authority.publish(self.waiting)
        except errors.AbortedError:
            aborted = True
        assert aborted == stale
        self.waiting = None
        self.look()


def test_in_any_order_of_stages_the_plan_is_feasible_and_no_airline_is_harmed_without_consent(
    authority, airlines, tmp_path
):
    save_scenario(DAY, tmp_path)
    seen = set()
    budget = settings(max_examples=6, stateful_step_count=15, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Day(authority, airlines, tmp_path, seen), settings=budget)
    assert len(seen) >= 5, "too few kinds of step changed the plan for the run to show anything"

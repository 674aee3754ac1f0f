"""Random sequences of all stages, against a model of the promises that learns of them only as a user would."""

import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from functools import cache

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
from fairsky import Change, InputError, Offer
from fairsky.domain.audit.rules import violations
from fairsky.domain.day.capacity import Rate, Resource
from fairsky.plugins.forecast import Forecast
from fairsky.service.storage.delta import between, pack, replay, unpack
from tests.builders import at, flight, scenario
from tests.stages.queues import assert_ledger_is_sound
from tests.theorems.examples import Reach
from tests.weather import phase, weather

QUICK = {"gap": 0.05, "time_limit": 20}
FOG = weather(phase(arrives=(5, 6), lasts=(1, 2)))
RESOURCES = ["ORD:arrival", "ORD:arrival", "BOS:departure", "S:sector", "DEN:arrival"]
PICK = st.integers(0, 59)
FAIRNESS = [{}, {}, {"reversal": 5}, {"airline-delay": 2}]
OFFERS = st.lists(st.tuples(PICK, PICK, st.integers(1, 3)), min_size=2, max_size=4)
CUTS = st.lists(st.tuples(st.sampled_from(RESOURCES), st.integers(3, 7), st.integers(1, 3)), max_size=2)


@st.composite
def days(draw):
    """Two airlines queue for ORD, perhaps also for take-off and a sector, and some aircraft fly on to DEN."""
    flights = []
    for number in range(draw(st.integers(4, 6))):
        name, lands = f"{'AAB'[number % 3]}{number}", draw(st.sampled_from([4, 4, 4, 5]))
        route = (("S", 0),) if draw(st.booleans()) else ()
        flights.append(
            flight(name, lands - draw(st.integers(1, 3)), lands, route=route, weight=draw(st.sampled_from([1, 3])))
        )
        if number < 2 and draw(st.booleans()):
            flights.append(flight(f"{name}x", lands + 2, lands + 3, "ORD", "DEN", previous=name, turnaround_minutes=15))
    rates = [("ORD:arrival", 1), *draw(st.lists(st.sampled_from([("BOS:departure", 1), ("S:sector", 2)]), unique=True))]
    return scenario(flights, *rates, max_delay_minutes=draw(st.sampled_from([120, 75])))


def closed(day, cuts):
    rows = [(Resource(*name.split(":")), Rate(start, start + periods, 0)) for name, start, periods in cuts]
    return day.with_capacities(day.capacities.overridden(rows))


def times(plan, name):
    delays = plan.delays[name]
    return delays and [mark + delay for mark, delay in zip(plan.scenario.marks[name], delays, strict=True)]


@cache
def reach():
    return Reach()


class OperatingDay(RuleBasedStateMachine):
    @initialize(
        day=days(), fairness=st.sampled_from(FAIRNESS), robust=st.booleans(), picks=OFFERS, one=PICK, other=PICK
    )
    def begin(self, day, fairness, robust, picks, one, other):
        """A first plan, and at once some promises to keep, and mostly a closure that puts them to the test."""
        self.day, self.known, self.fairness, self.robust = day, day, fairness, robust
        first = (
            fairsky.robust(day, FOG, fairness=fairness, **QUICK)
            if robust
            else fairsky.plan(day, fairness=fairness, **QUICK)
        )
        self.plan, self.stored = first.plan, [pack(between(None, first.plan))]
        self.now, self.cancelled, self.frozen, self.reported = 0, set(), {}, {}
        self.swaps, self.bargains = set(), {}
        self.trade(picks, "most")
        self.swap(one, other)
        if other % 3:
            self.revise([("ORD:arrival", 4 + one % 3, 1)], wait=0, notice=0, keep_cuts=False)

    def pick(self, number, among=None):
        names = sorted(self.plan.delays if among is None else among)
        return names[number % len(names)] if names else "A0"

    def aircraft(self, name):
        legs = [name]
        while legs[-1] in self.plan.scenario.onward:
            legs.append(self.plan.scenario.onward[legs[-1]])
        return legs

    def step(self, stage, *arguments, may_break=(), rewrites=(), **options):
        """Run a stage, and hold its plan to the model. Only the promises of `may_break`, or None for all, give way."""
        try:
            with warnings.catch_warnings(action="ignore"):
                result = stage(*arguments, **options)
        except InputError:
            return None
        assert bool(violations(replace(result.plan))) == (result.status == "overloaded")
        if result.status == "overloaded":
            return None
        for broken in result.details["broken_promises"]:
            assert broken["cause"]
            assert may_break is None or set(broken["flights"]) & set(may_break)
            self.give_way(broken["kind"], broken["flights"], result.plan)
            assert broken["airline"] == "".join({name[0] for name in broken["flights"]})
            reach().count(**{f"broken_{broken['kind']}": True})
        for name in self.plan.delays.keys() - set(rewrites):
            old, new = ([t for t in times(plan, name) or () if t < self.now] for plan in (self.plan, result.plan))
            assert old == new
        self.before, self.plan = self.plan, result.plan
        self.stored.append(pack(between(self.before, self.plan)))
        return result

    def give_way(self, kind, flights, plan):
        if kind == "swap":
            assert any(self.crossed(plan, swap) for swap in self.swaps if list(swap[:2]) == flights)
            self.swaps = {swap for swap in self.swaps if list(swap[:2]) != flights or not self.crossed(plan, swap)}
        elif kind == "bargain":
            assert (times(plan, flights[0]) or [99])[-1] > self.bargains.pop(flights[0])
        elif kind == "freeze":
            self.frozen[flights[0]] = plan.delays[flights[0]]
        else:
            assert kind == "weather"
            self.robust = False

    @staticmethod
    def crossed(plan, swap):
        first, second, mark = times(plan, swap[0]), times(plan, swap[1]), swap[2]
        return bool(first and second and first[mark] > second[mark])

    def later(self):
        """The flights that the last step made land later, or cancelled."""
        flown = [name for name, delays in self.before.delays.items() if delays]
        return {
            name for name in flown if not self.plan.delays[name] or self.plan.landing(name) > self.before.landing(name)
        }

    @rule(number=PICK, action=st.sampled_from(["cancel", "cancel-leg"]))
    def cancel(self, number, action):
        name = self.pick(number)
        legs = self.aircraft(name)[: None if action == "cancel" else 1]
        if name not in self.cancelled and self.step(
            fairsky.apply_changes, self.plan, [Change(name, action)], may_break=legs
        ):
            self.cancelled.update(legs)
            assert self.later() <= set(legs)

    @precondition(lambda self: self.cancelled)
    @rule(number=PICK)
    def reinstate(self, number):
        name = self.pick(number, self.cancelled)
        if self.step(fairsky.apply_changes, self.plan, [Change(name, "reinstate")], may_break=self.aircraft(name)):
            assert self.cancelled - {*self.aircraft(name)} <= self.plan.cancelled_by.keys() <= self.cancelled - {name}
            self.frozen |= {name: self.plan.delays[name] for name in self.cancelled & self.frozen.keys()}
            self.cancelled = set(self.plan.cancelled_by)
            assert not self.later()

    @rule(number=PICK, lands=st.integers(5, 9))
    def report_late(self, number, lands):
        name = self.pick(number)
        if self.step(
            fairsky.apply_changes, self.plan, [Change(name, "earliest", at(lands))], may_break=self.aircraft(name)
        ):
            assert self.later() <= set(self.aircraft(name))

    @rule(
        number=PICK,
        action=st.sampled_from(["departed", "landed", "waiting"]),
        off=st.integers(-1, 2),
        minutes=st.sampled_from([0, 7]),
    )
    def report_actual(self, number, action, off, minutes):
        name = self.pick(number)
        if name in self.cancelled or not (planned := times(self.plan, name)):
            return
        period = max(0, planned[-1 if action == "landed" else 0] + off)
        change = Change(name, action, at(period) + timedelta(minutes=minutes))
        if self.step(fairsky.apply_changes, self.plan, [change], may_break=None, rewrites=self.aircraft(name)):
            self.now = max(self.now, period + minutes / 15)
            self.reported[name, action] = period
            reach().count(pushed=self.later() - set(self.aircraft(name)))

    @rule(one=PICK, other=PICK)
    def swap(self, one, other):
        flown = [name for name, delays in self.plan.delays.items() if delays and name[0] == "A" and len(name) == 2]
        first = self.pick(one, flown)
        second = self.pick(other, set(flown) - {first})
        if first != second and self.step(fairsky.swap, self.plan, first, second, may_break=[first, second]):
            self.swapped(first, second, -1)

    @rule(one=PICK, other=PICK)
    def swap_take_offs(self, one, other):
        slots = self.plan.departures.by_flight
        first = self.pick(one, slots)
        second = self.pick(other, [name for name in slots if name[0] == first[0] and name != first])
        if first != second and {first, second} <= slots.keys():
            chosen = {first: slots[second].name, second: slots[first].name}
            if self.step(fairsky.substitute, self.plan, chosen, may_break=chosen):
                self.swapped(first, second, 0)

    def swapped(self, one, other, mark):
        first, second = sorted([one, other], key=lambda name: times(self.plan, name)[mark])
        if times(self.plan, first)[mark] < times(self.plan, second)[mark]:
            self.swaps.add((first, second, mark))
        assert all(
            self.plan.delays[name] == delays for name, delays in self.before.delays.items() if name not in (one, other)
        )

    @rule(number=PICK)
    def hold(self, number):
        if slots := [*self.plan.ledger.open, *self.plan.departures.open]:
            self.step(fairsky.hold, self.plan, [self.pick(number, slots)])

    @rule(number=PICK)
    def freeze(self, number):
        name = self.pick(number)
        self.step(fairsky.freeze, self.plan, [name], frozen=name not in self.frozen)
        if self.frozen.pop(name, ()) == ():
            self.frozen[name] = self.plan.delays[name]

    @rule(number=PICK, lands=st.integers(4, 8), push=st.booleans())
    def set_slot(self, number, lands, push):
        name = self.pick(number)
        if self.step(fairsky.set_slot, self.plan, name, at(lands), push=push, may_break=None if push else [name]):
            assert self.plan.landing(name) == lands
            self.frozen[name] = self.plan.delays[name]
            reach().count(set_with_push=self.later() - {name})

    @rule(
        picks=OFFERS,
        objective=st.sampled_from(["most", "equal"]),
    )
    def trade(self, picks, objective):
        plan, offers = self.plan, []
        for one, other, gain in picks:
            up = self.pick(one, [name for name, delays in plan.delays.items() if delays and delays[-1]])
            down = self.pick(
                other, [name for name, delays in plan.delays.items() if delays and name[0] == up[0] and name != up]
            )
            if plan.delays[up] and plan.delays[down]:
                offers.append(
                    Offer(f"o{len(offers)}", up[0], down, at(plan.landing(down) + 4), up, at(plan.landing(up) - gain))
                )
        named = [name for offer in offers for name in (offer.down_flight, offer.up_flight)]
        if result := self.step(fairsky.trade, plan, offers, objective=objective, may_break=named, **QUICK):
            executed = {row[0] for row in result.sheets["trades"].rows}
            self.bargains |= {o.up_flight: plan.scenario.period(o.up_latest) for o in offers if o.name in executed}

    @rule()
    def compress(self):
        assert self.step(fairsky.compress, self.plan)
        assert not self.later()

    @rule(cuts=CUTS, wait=st.integers(0, 1), notice=st.sampled_from([0, 30]), keep_cuts=st.booleans())
    def revise(self, cuts, wait, notice, keep_cuts):
        known, now = closed(self.known if keep_cuts else self.day, cuts), self.now + wait
        tighter = known.capacities.lowest(self.known.capacities) != self.known.capacities
        then, self.now = self.now, now
        if self.step(
            fairsky.revise,
            self.plan,
            known,
            at(now),
            notice_minutes=notice,
            force=True,
            may_break=None if tighter or not self.robust_as_made else (),
            **QUICK,
        ):
            self.known = known
            reach().count(revised_a_swap=self.swaps and self.later(), revised_a_bargain=self.bargains and self.later())
        else:
            self.now = then

    @property
    def robust_as_made(self):
        """Once the weather's margin has given way, it is in doubt at each revision."""
        return self.robust or not self.plan.promises.hedge

    @rule(rationing=st.booleans())
    def allocate_afresh(self, rationing):
        stage, options = (fairsky.rbs, {}) if rationing else (fairsky.plan, QUICK)
        self.step(stage, self.known, in_force=self.plan, may_break=() if self.robust_as_made else None, **options)

    @rule()
    def save_and_load(self):
        with tempfile.TemporaryDirectory() as folder:
            fairsky.save(fairsky.Result(self.plan, "feasible", self.plan.cost), f"{folder}/plan")
            assert fairsky.load_plan(f"{folder}/plan") == self.plan
            assert fairsky.load_plan(f"{folder}/plan", self.known).promises == self.plan.promises
        assert replay(None, map(unpack, self.stored)) == self.plan

    @invariant()
    def promises_hold(self):
        plan = self.plan
        assert not any(plan.delays[name] for name in self.cancelled)
        assert {name: plan.delays[name] for name in self.frozen} == self.frozen
        assert not [swap for swap in self.swaps if self.crossed(plan, swap)]
        assert all(plan.delays[name] and plan.landing(name) <= latest for name, latest in self.bargains.items())
        assert plan.settings.fairness == self.fairness
        for (name, action), period in self.reported.items():
            flown, due = times(plan, name), plan.scenario.marks[name]
            assert action != "departed" or flown[0] == max(period, due[0])
            assert action != "landed" or flown[-1] == max(period, due[-1] + flown[0] - due[0])
        assert_ledger_is_sound(plan)

    @invariant()
    def every_outcome_that_is_still_possible_fits(self):
        arrivals, past = Resource("ORD", "arrival"), range(int(self.now))
        landings = Counter(
            self.plan.landing(name)
            for name in self.plan.delays
            if len(name) == 2 and (name, "landed") not in self.reported
        )
        for _, outcome, _ in Forecast(FOG, self.day).outcomes() if self.robust else ():
            if all(outcome.at(arrivals, period) == self.known.capacities.at(arrivals, period) for period in past):
                assert all(landings[period] <= outcome.at(arrivals, period) for period in range(int(self.now) + 1, 9))


def test_no_sequence_of_stages_breaks_a_promise_in_silence():
    """A failure is not shrunk, since that takes minutes of solving."""
    examples = settings().max_examples
    run_state_machine_as_test(
        OperatingDay, settings=settings(max_examples=2 * examples, stateful_step_count=15, phases=[Phase.generate])
    )
    reach().require(broken_swap=1, broken_bargain=1, broken_freeze=1, pushed=1, set_with_push=1)
    reach().require(revised_a_swap=1, revised_a_bargain=1)

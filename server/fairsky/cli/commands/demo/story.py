"""The demo's day, step by step. All of it goes through the server and the client."""

import math
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

import click

from fairsky.cli.commands.demo.dispatcher import Dispatcher
from fairsky.cli.commands.remote.output import minutes, totals
from fairsky.cli.console import percent
from fairsky.domain.day.capacity import Capacities
from fairsky.domain.day.drain import usual_rate
from fairsky.domain.day.scenario import Scenario
from fairsky.files.day.scenario import write_scenario
from fairsky.practice.ground_delay import Terms, unlimited
from fairsky.report import write_report
from fairsky.service.launch import launch
from fairsky.stages.gdp import FAIRNESS, program_day
from fairsky_client import Client
from fairsky_client.records import ControlScope, Operation, Totals

_PROGRAM, _HUB, _HOURS = "storm", "ORD", "14:00-19:00"
_RATE_SHARE = 0.5
"""Of the hub's busiest hour."""
_GAP = 0.01
_NOW = timedelta(minutes=90)
"""After the program begins."""


def play(schedule: Scenario, folder: Path) -> None:
    """Tell the story, and leave the day, its last plan and the report in `folder`."""
    click.echo(schedule.description)
    day = unlimited(schedule.with_capacities(Capacities()))
    terms = Terms.read(day, _HUB, math.ceil(_RATE_SHARE * usual_rate(day, _HUB)), _HOURS)
    write_scenario(program_day(day, terms, FAIRNESS), folder / "day")
    with ExitStack() as stack:
        server = stack.enter_context(launch(Path(stack.enter_context(tempfile.TemporaryDirectory()))))
        authority = stack.enter_context(Client(server.address, server.token))
        clients = [Client(server.address, authority.issue_token(airline).secret) for airline in day.by_airline]
        story = _Story(terms, authority, [Dispatcher(stack.enter_context(client), _PROGRAM) for client in clients])
        click.echo(f"A server runs at {server.address}. The authority and each airline have their own token.")
        story.storm(folder / "day")
        story.plan()
        story.substitution()
        story.trading()
        story.compression()
        story.actual_times()
        story.revision()
        authority.download(_PROGRAM, folder / "result")
    story.sum_up()
    write_report(folder / "result", folder / "report.html")


def _heading(text: str) -> None:
    click.secho(f"\n{text}", bold=True)


def _say(text: str) -> None:
    click.echo(f"   {text}")


@dataclass
class _Story:
    terms: Terms
    authority: Client
    airlines: list[Dispatcher]
    figures: dict[str, Totals] = field(default_factory=dict)

    def _solved(self, label: str, operation: Operation) -> Operation:
        done = self.authority.wait(operation)
        self.figures[label] = done.results[0].totals
        return done

    def _note(self, label: str) -> None:
        if figures := self.authority.program(_PROGRAM).totals:
            self.figures[label] = figures

    def _control(self) -> dict[str, Any]:
        program = self.terms.program
        return {"scope": ControlScope(airports=program.airports, start=program.start), "fair_airports": [_HUB]}

    def _moved(self, done: Operation) -> int:
        return sum(e.moved for e in self.authority.history(_PROGRAM) if e.revision > done.base_revision)

    def storm(self, day: Path) -> None:
        _heading(f"1. A storm is forecast at {_HUB}, and the authority issues a ground delay program")
        _say(self.terms.describe())
        program = self.authority.upload(_PROGRAM, day)
        _say(f"The authority uploads {program.flights:,} flights of {len(program.airlines)} airlines.")
        rationed = self._solved("Network RBS", self.authority.rbs(_PROGRAM, **self._control()))
        _say(f"Rationing by schedule would give {totals(rationed.results[0].totals)}.")

    def plan(self) -> None:
        _heading("2. The authority makes a fair plan")
        _say("Solving. A first run also compiles the solver.")
        started = self.authority.optimize(_PROGRAM, fairness=FAIRNESS, gap=_GAP, time_limit=30, **self._control())
        result = self._solved("Fair plan", started).results[0]
        proof = "" if result.gap is None else f", proven within {percent(result.gap)} of the best"
        _say(f"It has {totals(result.totals)}{proof}.")
        if result.status == "time-limit":
            _say("That is the best that it had found when its time ran out.")
        _say(f"The authority publishes it as revision {self.authority.publish(started).revision}.")

    def substitution(self) -> None:
        _heading("3. Airlines cancel and substitute")
        for dispatcher in self.airlines[:3]:
            if cancelled := dispatcher.cancel(_HUB):
                _say(f"{dispatcher.airline} cancels {cancelled}, and keeps its slot.")
            if dispatcher is not self.airlines[2] and (moved := dispatcher.substitute()):
                _say(f"{dispatcher.airline} moves {moved[0]} into {moved[1]}, {minutes(moved[2])} earlier.")
        self._note("After substitution")

    def trading(self) -> None:
        _heading("4. Airlines make sealed offers, and the round clears")
        self.authority.open_round(_PROGRAM, timedelta(minutes=10))
        offers = [dispatcher.offer() for dispatcher in self.airlines]
        self._solved("After trading", self.authority.clear_round(_PROGRAM, publish=True, time_limit=10))
        for dispatcher, made in zip(self.airlines, offers, strict=True):
            cleared = dispatcher.client.wait_for_round(_PROGRAM)
            traded = sum(account.trades for account in cleared.accounts)
            _say(f"{dispatcher.airline} sees only its own offers: {made} made, {traded} traded.")

    def compression(self) -> None:
        _heading("5. Compression fills the open slots")
        done = self._solved("After compression", self.authority.compress(_PROGRAM, publish=True))
        _say(f"Flights that move up: {self._moved(done)}. None moves later.")

    def actual_times(self) -> None:
        _heading("6. At 15:30 the airlines say what really happened")
        now, departed, late = self.terms.cut.start + _NOW, 0, None
        for dispatcher in self.airlines:
            gone, missed = dispatcher.report(_HUB, now, one_is_late=late is None)
            departed, late = departed + gone, late or missed
        _say(f"Flights for {_HUB} that have left as planned: {departed}.")
        if late:
            _say(f"{late} is still on the ground after its time, and gets the next slot that it can make.")
        self._note("After actual times")

    def revision(self) -> None:
        [rate] = self.terms.rates
        _heading(f"7. The storm lingers: the rate of {rate} an hour is extended from 19:00 to 20:00")
        cuts = [f"{_HUB}:arrival={rate}/h@19:00-20:00", f"{_HUB}:arrival={self.terms.usual_rate}/h@20:00-02:00"]
        now = self.terms.cut.start + _NOW
        started = self.authority.revise(_PROGRAM, now, cuts=cuts, zone="local", gap=_GAP, time_limit=10, publish=True)
        done = self._solved("Revised for more storm", started)
        _say(f"The plan is revised. Flights that move: {self._moved(done)}. What has already happened stays.")

    def sum_up(self) -> None:
        _heading(f"{'Synthetic day':24}{'Delay (min)':>12}{'Cancelled':>11}{'Reversals':>11}")
        for label, each in self.figures.items():
            delay = each.delay // timedelta(minutes=1)
            click.echo(f"{label:24}{delay:12,}{each.cancelled:11,}{each.reversals:11,}")
        _say("From substitution on, the figures include the flights that the airlines chose to cancel.")

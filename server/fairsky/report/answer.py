"""How much delay there is, who bears it, and how that compares with network RBS."""

from collections.abc import Iterable
from typing import NamedTuple

from fairsky.domain.day.flight import Flight
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import disorder, landings
from fairsky.domain.results.result import Sheet
from fairsky.report.parts import BLUE, GREY, ORANGE, Card, Section, bars, counted, share
from fairsky.report.source import PlanView

_MOST_BARS = 10
_OTHERS = "All other airlines"


class Burden(NamedTuple):
    """What a plan does to some flights."""

    flights: int
    delayed: int
    cancelled: int
    minutes: int

    @classmethod
    def of(cls, plan: Plan, flights: Iterable[Flight]) -> "Burden":
        """The burden on `flights`."""
        delays = [plan.delays[flight.name] for flight in flights]
        late = [each[-1] for each in delays if each]
        return cls(len(delays), sum(map(bool, late)), len(delays) - len(late), sum(late) * plan.scenario.period_minutes)

    @property
    def per_flight(self) -> float:
        """Minutes of delay per scheduled flight."""
        return share(self.minutes, self.flights)


def answer_section(view: PlanView, baseline: Plan, airline: str | None) -> Section:
    """The first screen."""
    plan = view.plan
    flights = plan.scenario.flights if airline is None else plan.scenario.by_airline[airline]
    ours, theirs = Burden.of(plan, flights), Burden.of(baseline, flights)
    scope = plan.settings.scope
    reversals = [disorder(landings(each, scope))[0] for each in (plan, baseline)]
    where = "all airports" if scope.airports is None else counted(len(scope.airports), "airport")
    cards = [
        _card("Minutes of delay", ours.minutes, theirs.minutes),
        _card("Flights delayed", ours.delayed, theirs.delayed),
        _card("Flights cancelled", ours.cancelled, theirs.cancelled),
        _card(f"Reversals at {where}" + ("" if airline is None else ", all airlines"), *reversals),
    ]
    burdens = _burdens(plan, baseline, airline)
    worst = dict(list(burdens.items())[:_MOST_BARS])
    chart = bars(
        "Minutes of delay per flight" + ("" if worst == burdens else f", for the {len(worst)} airlines with most"),
        list(worst),
        [
            ("This plan", BLUE, [round(pair[0].per_flight, 2) for pair in worst.values()]),
            ("Network RBS", GREY, [round(pair[1].per_flight, 2) for pair in worst.values()]),
        ],
        ".1f",
    )
    saving = _saving(plan, baseline) if airline is None else ""
    bearers = _bearers({name: pair[0] for name, pair in burdens.items()}, airline)
    lead = f"{_comparison(ours, theirs)}{saving} {bearers}"
    note = (
        "Network RBS (ration by schedule) serves flights in scheduled order, and stands in for today's practice. "
        "A reversal is a pair of flights that land in the opposite order to the schedule. "
        "Cancelled flights add no minutes. "
    )
    return Section("answer", _headline(ours, airline), lead, cards, [chart], note=note + _quality(view, airline))


def airline_section(plan: Plan, baseline: Plan, airline: str | None) -> Section:
    """Each airline's share of the delay, beside its share of the flights."""
    burdens = _burdens(plan, baseline, airline)
    totals = [Burden.of(each, plan.scenario.flights) for each in (plan, baseline)]
    largest = dict(sorted(burdens.items(), key=lambda item: -item[1][0].flights)[:_MOST_BARS])
    series = [
        ("Flights", ORANGE, [share(ours.flights, totals[0].flights) for ours, _ in largest.values()]),
        ("Delay, this plan", BLUE, [share(ours.minutes, totals[0].minutes) for ours, _ in largest.values()]),
        ("Delay, RBS", GREY, [share(theirs.minutes, totals[1].minutes) for _, theirs in largest.values()]),
    ]
    title = "Share of flights and of delay" + (
        "" if len(largest) == len(burdens) else f", for the {len(largest)} largest"
    )
    columns = ["Airline", "Flights", "Minutes", "with RBS", "Cancelled", "with RBS"]
    rows = [
        [name, ours.flights, ours.minutes, theirs.minutes, ours.cancelled, theirs.cancelled]
        for name, (ours, theirs) in burdens.items()
    ]
    return Section(
        "airlines",
        "Each airline's share",
        "Where delay is spread evenly, an airline's share of it equals its share of the flights.",
        charts=[bars(title, list(largest), series, ".1%")],
        tables=[Sheet(columns, rows)],
    )


def _burdens(plan: Plan, baseline: Plan, airline: str | None) -> dict[str, tuple[Burden, Burden]]:
    """Each airline's burden under the two plans, heaviest first. An airline sees its rivals as one."""
    groups = dict(plan.scenario.by_airline)
    if airline is not None:
        others = tuple(flight for flight in plan.scenario.flights if flight.airline != airline)
        groups = {airline: groups[airline]} | ({_OTHERS: others} if others else {})
    burdens = {name: (Burden.of(plan, flights), Burden.of(baseline, flights)) for name, flights in groups.items()}
    return dict(sorted(burdens.items(), key=lambda item: -item[1][0].per_flight))


def _card(label: str, ours: int, theirs: int) -> Card:
    tone = "better" if ours < theirs else "worse" if ours > theirs else ""
    return Card(label, f"{ours:,}", f"from {theirs:,} with RBS" if tone else "the same with RBS", tone)


def _headline(ours: Burden, airline: str | None) -> str:
    whose = "" if airline is None else f" of {airline}"
    if not ours.delayed and not ours.cancelled:
        return f"Every flight{whose} is on time"
    cancelled = f", and {ours.cancelled:,} cancelled" if ours.cancelled else ""
    return f"{counted(ours.minutes, 'minute')} of delay on {counted(ours.delayed, 'flight')}{whose}{cancelled}"


def _comparison(ours: Burden, theirs: Burden) -> str:
    change, lost = ours.minutes - theirs.minutes, ours.cancelled - theirs.cancelled
    size = f"{abs(change) / theirs.minutes:.0%}" if abs(share(change, theirs.minutes)) >= 0.01 else ""
    amount = f"{size or counted(abs(change), 'minute')} {'more' if change > 0 else 'less'} delay than"
    cancellations = f", with {counted(abs(lost), ('more' if lost > 0 else 'fewer') + ' cancellation')}" if lost else ""
    return f"That is {amount if change else 'as much delay as'} under network RBS{cancellations}."


def _saving(plan: Plan, baseline: Plan) -> str:
    """Minutes alone would flatter whichever plan cancels more."""
    change = share(plan.cost - baseline.cost, baseline.cost)
    if abs(change) < 0.01:
        return ""
    size = "over 99%" if -1 < change < -0.99 else f"{abs(change):,.0%}"
    return f" Delays and cancellations together cost {size} {'more' if change > 0 else 'less'}."


def _bearers(burdens: dict[str, Burden], airline: str | None) -> str:
    total = sum(burden.minutes for burden in burdens.values())
    if not total or len(burdens) < 2:
        return ""
    name = airline or max(burdens, key=lambda name: burdens[name].minutes)
    flights = share(burdens[name].flights, sum(burden.flights for burden in burdens.values()))
    most = "" if airline else "the most, "
    said = f"{name} bears {most}{burdens[name].minutes / total:.0%} of all delay, and has {flights:.0%} of the flights."
    hardest = next(iter(burdens))
    return said if airline or hardest == name else f"{said} Per flight, {hardest} is hit hardest."


def _quality(view: PlanView, airline: str | None) -> str:
    said = []
    if asked := len(view.plan.cancelled_by):
        said.append(f"{counted(asked, 'cancellation')} came on request, under RBS too.")
    if airline is None and (weights := [f"{n}={w:g}" for n, w in view.plan.settings.fairness.items() if w]):
        said.append(f"Fairness weights: {', '.join(weights)}.")
    if view.gap is not None and airline is None:
        said.append(f"The plan's objective is proven within {view.gap:.2%} of the best possible.")
    if view.status == "interrupted":
        said.append("The solve was interrupted.")
    return " ".join(said)

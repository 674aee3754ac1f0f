"""A plan beside today's practice."""

from collections.abc import Callable

from fairsky.domain.audit.rules import overloads
from fairsky.domain.plan.plan import Plan
from fairsky.domain.results.figures import BothFly, both_fly, disorder, landings
from fairsky.domain.results.result import Sheet
from fairsky.report.focus import Burden, Focus, own
from fairsky.report.parts import BLUE, GREY, SLATE, Section, bars, counted, share
from fairsky.report.source import PlanView

LOCAL, NETWORK, THIS = "RBS at each place alone", "Network RBS", "This plan"
_NOTE = (
    "RBS (ration by schedule) serves flights in scheduled order. Today each restricted place does so alone, and late "
    "aircraft carry the delay on; they then miss slots, and can overload a place, so that outcome may not be flyable. "
    "Network RBS gives each flight in turn a slot that fits every place and its aircraft. "
    "A reversal is a pair of flights that land in the opposite order to the schedule."
)


def practice_section(view: PlanView, focus: Focus, local: Plan, network: Plan, airline: str | None) -> Section:
    """The plan and both baselines. Delay is compared only on flights that fly either way."""
    plan, scope = view.plan, view.plan.settings.scope
    plans = {LOCAL: local, NETWORK: network, THIS: plan}
    flights = own(plan.scenario.flights, airline)
    cancelled = {name for each in plans.values() for name, delays in each.delays.items() if not delays}
    flown = [flight for flight in flights if flight.name not in cancelled]
    names = {flight.name for flight in focus.affected}
    affected, elsewhere = [f for f in flown if f.name in names], [f for f in flown if f.name not in names]
    places = "all airports" if scope.airports is None else _few(scope.airports)
    all_airlines = "" if airline is None else ", all airlines"
    common = "" if len(flown) == len(flights) else f", on the {counted(len(flown), 'flight')} that all three fly"
    on_flown, on_affected, on_elsewhere, on_all = (
        {label: Burden.of(each, part) for label, each in plans.items()}
        for part in (flown, affected, elsewhere, flights)
    )
    measures: dict[str, Callable[[str], int]] = {
        f"Minutes of delay{common}": lambda each: on_flown[each].minutes,
        "Average for an affected flight": lambda each: round(on_affected[each].average),
        "Longest delay": lambda each: on_flown[each].longest,
        "Flights delayed": lambda each: on_flown[each].delayed,
        "Flights cancelled": lambda each: on_all[each].cancelled,
        f"Reversals at {places}{all_airlines}": lambda each: disorder(landings(plans[each], scope))[0],
        f"Flights over a capacity{all_airlines}": lambda each: sum(overloads(plans[each]).values()),
    }
    rows = [[label, *map(measure, plans)] for label, measure in measures.items()]
    series = [
        (label, colour, [on_affected[label].minutes, on_elsewhere[label].minutes])
        for label, colour in zip(plans, (GREY, SLATE, BLUE), strict=True)
    ]
    chart = bars(f"Minutes of delay{common}", ["Affected flights", "Elsewhere"], series, ",", thickness=22)
    everyone = [flight.name for flight in flights]
    verdicts = [
        _verdict(both_fly(plan, plans[label], everyone), on_all[THIS], on_all[label], words)
        for label, words in ((LOCAL, LOCAL), (NETWORK, "network RBS"))
    ]
    lead = f"The plan has {verdicts[0]}. It has {verdicts[1]}."
    if all(each.delays == plan.delays for each in plans.values()):
        lead = "The plan gives every flight the time that ration-by-schedule would."
    table = Sheet(["", *plans], rows)
    return Section("practice", "Beside today's practice", lead, [], [chart], [table], _NOTE + _quality(view, airline))


def _few(airports: tuple[str, ...]) -> str:
    return airports[0] if len(airports) == 1 else counted(len(airports), "airport")


def _verdict(both: BothFly, ours: Burden, theirs: Burden, baseline: str) -> str:
    change, lost = both.plan_delay_minutes - both.delay_minutes, ours.cancelled - theirs.cancelled
    part = abs(share(change, both.delay_minutes))
    size = f"{part:.0%}" if part >= 0.01 else counted(abs(change), "minute")
    amount = f"{size} {'more' if change > 0 else 'less'} delay than" if change else "as much delay as"
    where = "" if both.flights == ours.flights else f" on the {counted(both.flights, 'flight')} that both fly"
    cancels = f", and {counted(abs(lost), ('more' if lost > 0 else 'fewer') + ' cancellation')}" if lost else ""
    return f"{amount} {baseline}{where}{cancels}"


def _quality(view: PlanView, airline: str | None) -> str:
    said = [""]
    if asked := len(view.plan.cancelled_by):
        said.append(f"{counted(asked, 'cancellation')} came on request, under RBS too.")
    if airline is None and (weights := [f"{n}={w:g}" for n, w in view.plan.settings.fairness.items() if w]):
        said.append(f"Fairness weights: {', '.join(weights)}.")
    if view.gap is not None and view.gap < 1 and airline is None:
        said.append(f"The plan's objective is proven within {view.gap:.2%} of the best possible.")
    if view.status == "time-limit":
        said.append("The search for a better plan ended at its time limit.")
    if view.status == "interrupted":
        said.append("The solve was interrupted.")
    return " ".join(said)

"""Both trading models against the best known counts, and the experiment of thesis table 3.6."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import SCENARIOS, Table, check_plan, fairsky, session
from fairsky import Capacities, Offer, Plan, load, load_plan, on_time_offers, trade
from fairsky.domain.plan.offer import Objective

_RUNS = [
    ("hubs", "offers.csv", "most", "monotone", "32, proven"),
    ("hubs", "offers.csv", "most", "vossen-ball", "32, proven"),
    ("hubs", "offers.csv", "equal", "monotone", "5, proven"),
    ("hubs", "offers.csv", "equal", "vossen-ball", "5, proven"),
    ("storm", "offers.csv", "most", "monotone", "274, proven in 10 s"),
    ("storm", "offers.csv", "most", "vossen-ball", "274, proven in 60 s"),
    ("storm", "offers.csv", "equal", "monotone", "185, proven"),
    ("storm", "offers.csv", "equal", "vossen-ball", "185, proven"),
    ("storm", "offers-many.csv", "most", "monotone", "686 in 60 s and 2 GB"),
    ("storm", "offers-many.csv", "equal", "monotone", "475"),
]
_OFFERS = 800


def tables(scratch: Path) -> Iterator[Table]:
    """The counts and times of `fairsky trade`, and trades by the share of same-airport offers."""
    columns = ["Scenario", "Offers", "Objective", "Model", "Trades", "Bound", "Status", "Seconds", "MB", "Target"]
    runs = [run for run in _RUNS if not session.quick or {"offers.csv", "monotone"} <= set(run)]
    yield Table("trading", columns, [_run(scratch / str(number), *run) for number, run in enumerate(runs)])
    if session.quick:
        return
    plan = load_plan(SCENARIOS / "storm/fair-plan.csv", load(SCENARIOS / "storm"))
    columns = [
        "Local offers",
        "`most`, single airport",
        "`most`, network",
        "`equal`, single airport",
        "`equal`, network",
    ]
    with ThreadPoolExecutor(2) as pool:  # only counts are reported, so the solves may share the machine
        yield Table("trading-local", columns, list(pool.map(lambda s: _compare(plan, s), [0, 0.25, 0.5, 0.75, 1])))


def _run(out: Path, name: str, offers: str, objective: str, model: str, target: str) -> list[object]:
    folder = SCENARIOS / name
    words = folder, folder / "fair-plan.csv", folder / offers, "--objective", objective, "--model", model
    seconds, _, megabytes, summary = fairsky("trade", *words, "--time-limit", 60, out=out)
    check_plan(folder, out)
    found = summary["trades"], summary["trades_bound"], summary["status"], f"{seconds:.1f}", f"{megabytes:.0f}"
    return [f"`{name}`", f"{summary['trading']['offers']:,}", f"`{objective}`", f"`{model}`", *found, target]


def _compare(plan: Plan, share: float) -> list[str]:
    offers, flights = on_time_offers(plan, count=_OFFERS, local_share=share), plan.scenario.by_name
    local = [o for o in offers if flights[o.down_flight].destination == flights[o.up_flight].destination]
    sides = (_airports_alone(plan), local), (plan, offers)
    objectives: list[Objective] = ["most", "equal"]
    return [f"{share:.0%}", *(_count(*side, objective) for objective in objectives for side in sides)]


def _airports_alone(plan: Plan) -> Plan:
    """The same landings with nothing but arrival capacities. Trades on it cannot be flown, and are only counted."""
    scenario = plan.scenario
    arrivals = Capacities.from_rows(row for row in scenario.capacities.rows() if row[0].kind == "arrival")
    flights = tuple(replace(flight, previous=None, route=()) for flight in scenario.flights)
    landings = {name: (delays[-1],) * 2 if delays else None for name, delays in plan.delays.items()}
    return Plan(replace(scenario, flights=flights, capacities=arrivals), landings)


def _count(plan: Plan, offers: Sequence[Offer], objective: Objective) -> str:
    details = trade(plan, offers, objective=objective, gap=1.0, time_limit=20).details
    trades, bound = details["trades"], details["trades_bound"]
    return str(trades) if trades == bound else f"{trades} (at most {bound})"

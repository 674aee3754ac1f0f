"""Small scenarios and plans in words, for the report of a failing example."""

from fairsky.domain.day.curve import curve_text
from fairsky.domain.day.flight import Flight
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.plan.plan import Plan


def describe_scenario(scenario: Scenario) -> str:
    """A line for the costs, one for each flight and one for each limited resource, with all times in periods."""
    lines = [
        f"Scenario: longest delay {scenario.max_delay}, airborne cost {scenario.airborne_cost:g}, "
        f"epsilon {scenario.epsilon:g}, cancellation cost {scenario.cancellation_cost:g}"
    ]
    lines += [_flight(scenario, flight) for flight in scenario.flights]
    lines += [f"the flow {name} has {' '.join(f.name for f in flights)}" for name, flights in scenario.by_flow.items()]
    lines += [
        f"{resource} takes " + ", ".join(f"{capacity} in [{start}, {end})" for start, end, capacity in rates)
        for resource, rates in scenario.capacities.rates.items()
    ]
    return "\n  ".join(lines)


def describe_plan(plan: Plan) -> str:
    """Each flight's delay at each mark."""
    return "Plan: " + ", ".join(f"{name} {delays or 'cancelled'}" for name, delays in plan.delays.items())


def _flight(scenario: Scenario, flight: Flight) -> str:
    marks = scenario.marks[flight.name]
    sectors = [f"{sector}@{period}" for (sector, _), period in zip(flight.route, marks, strict=False)]
    words = [" > ".join([f"{flight.origin}@{marks[0]}", *sectors, f"{flight.destination}@{marks[-1]}"])]
    if flight.previous:
        words.append(f"after {flight.previous} with slack {scenario.slack(flight)}")
    if flight.weight != 1:
        words.append(f"weight {flight.weight:g}")
    if flight.cancellation_cost is not None:
        words.append(f"cancellation cost {flight.cancellation_cost:g}")
    if flight.delay_cost:
        words.append(f"cost curve {curve_text(flight.delay_cost)}")
    if flight.earliest:
        words.append(f"lands no earlier than {scenario.period(flight.earliest)}")
    return f"{flight.name}: {', '.join(words)}"

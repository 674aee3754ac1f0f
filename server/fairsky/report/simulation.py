"""The report on a simulation."""

from itertools import cycle

from fairsky.domain.results.result import Sheet
from fairsky.report.parts import BLUE, GREY, PALETTE, RED, Chart, Page, Section, bars, counted, label
from fairsky.research.simulation.scores import Score, Simulation

_FIGURES = {"cost": "Cost", "cancelled": "Cancelled flights", "airborne_minutes": "Minutes of airborne holding"}
_YARDSTICK = "perfect-information"


def simulation_page(simulation: Simulation, airline: str | None) -> Page:
    """How each strategy fared, on average, at worst and in every outcome. An airline sees no costs."""
    scores, outcomes = simulation.scores, len({trial.outcome for trial in simulation.trials})
    shown = [figure for figure in _FIGURES if airline is None or figure != "cost"]
    drawn = [figure for figure in shown if any(getattr(trial, figure) for trial in simulation.trials)] or shown[:1]
    names = [str(score.strategy) for score in scores]
    kinds = ("Mean", BLUE, "mean"), ("Worst", GREY, "worst")
    charts = [
        bars(
            _FIGURES[figure],
            names,
            [(name, colour, [getattr(score, f"{kind}_{figure}") for score in scores]) for name, colour, kind in kinds],
            ",.1~f",
        )
        for figure in drawn
    ]
    fields = {f"{kind}_{each}": f"{_FIGURES[each]}, {kind}" for each in shown for _, _, kind in kinds}
    fields = {"strategy": "Strategy", **fields, "overloaded_outcomes": "Outcomes overloaded"}
    table = Sheet(list(fields.values()), [[getattr(score, field) for field in fields] for score in scores])
    title, lead = _verdict(scores) if airline is None else ("How each strategy fares in the weather", "")
    note = "Perfect information knows the weather in advance, so nobody can fly it." if _YARDSTICK in names else ""
    alerts = [
        f"The {score.strategy} strategy passes capacity in {score.overloaded_outcomes} of {outcomes} outcomes. "
        "Those are not plans that can be flown, and their figures flatter it."
        for score in scores
        if score.overloaded_outcomes
    ]
    sections = [
        Section("answer", title, lead, charts=charts, tables=[table], note=note),
        Section("outcomes", "Outcome by outcome", charts=[_outcomes(simulation, drawn[0])]),
    ]
    return Page("Planning under uncertain weather", f"{counted(outcomes, 'outcome')} of the weather.", sections, alerts)


def _verdict(scores: list[Score]) -> tuple[str, str]:
    flyable = [score for score in scores if score.strategy != _YARDSTICK and not score.overloaded_outcomes]
    if not flyable:
        return "No strategy that can be flown keeps to capacity in every outcome", ""
    best, safest = (min(flyable, key=lambda score: getattr(score, by)) for by in ("mean_cost", "worst_cost"))
    title = f"The {best.strategy} strategy costs {best.mean_cost:,.1f} on average, and {best.worst_cost:,.1f} at worst"
    if len(flyable) == 1:
        return title, ""
    lead = "That is the lowest mean among the strategies that always keep to capacity."
    if safest.worst_cost < best.worst_cost:
        lead += f" The {safest.strategy} strategy has the lowest worst case, {safest.worst_cost:,.1f}."
    return title, lead


def _outcomes(simulation: Simulation, figure: str) -> Chart:
    traces = []
    for score, colour in zip(simulation.scores, cycle(PALETTE)):
        trials = [trial for trial in simulation.trials if trial.strategy == score.strategy]
        traces.append(
            {
                "name": label(score.strategy),
                "x": [trial.outcome for trial in trials],
                "y": [getattr(trial, figure) for trial in trials],
                "text": [label(trial.name) + (", overloaded" if trial.overload else "") for trial in trials],
                "mode": "lines+markers",
                "line": {"color": colour, "width": 1},
                "marker": {
                    "size": [11 if trial.overload else 7 for trial in trials],
                    "symbol": ["x" if trial.overload else "circle" for trial in trials],
                    "color": [RED if trial.overload else colour for trial in trials],
                },
                "hovertemplate": "%{y:,.1f}<br>%{text}",
            }
        )
    values = [getattr(trial, figure) for trial in simulation.trials]
    scale = {"type": "log"} if 0 < 20 * min(values) < max(values) else {"rangemode": "tozero"}
    layout = {"xaxis": {"title": {"text": "Outcome"}, "type": "category"}, "yaxis": scale, "showlegend": True}
    marked = ", with a red cross where capacity is passed" if any(t.overload for t in simulation.trials) else ""
    return Chart(
        _FIGURES[figure] + (" on a logarithmic scale" if "type" in scale else "") + marked, traces, layout, 400
    )

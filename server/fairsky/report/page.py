"""From a result to a file."""

from collections.abc import Collection
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2

from fairsky.domain.day.codes import Spelling
from fairsky.domain.day.scenario import Scenario
from fairsky.domain.errors import InputError, suggestion
from fairsky.files.folder import staged_file
from fairsky.report.focus import Focus
from fairsky.report.frontier import frontier_page
from fairsky.report.parts import Page, Percent
from fairsky.report.plan import plan_page
from fairsky.report.simulation import simulation_page
from fairsky.report.source import FrontierView, PlanView, Source, view_of


def write_report(
    source: Source, out: str | Path, *, scenario: Scenario | None = None, airline: str | None = None
) -> Path:
    """Write a report on a result, plan, frontier or simulation, or on the folder that one was saved in.

    `scenario` is needed only for a `plan.csv` that fairsky did not write. With `airline`, the file holds that
    airline's flights and offers, only totals for the others, and no costs or weights at all.
    """
    out = Path(out)
    if out.is_dir() or out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report needs a file name that ends in .html, not {out}")
    view = view_of(source, scenario)
    if isinstance(view, PlanView):
        airline = _known(airline, view.plan.scenario.by_airline)
        page = plan_page(view, Focus.of(view.plan), airline)
    elif isinstance(view, FrontierView):
        airline = _known(airline, view.delays[0])
        page = frontier_page(view, airline)
    else:
        page = simulation_page(view.simulation, airline)
    with staged_file(out) as staged:
        write_page(page, staged)
    return out


def write_page(page: Page, path: Path) -> None:
    """Write a page to a path that the caller has staged."""
    path.write_text(_template().render(page=page), encoding="utf-8")


def _known(airline: str | None, known: Collection[str]) -> str | None:
    airline = airline and Spelling(known)(airline)
    if airline is not None and airline not in known:
        raise InputError(f"unknown airline {airline}{suggestion(airline, known)}")
    return airline


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("fairsky.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["percent"] = lambda value: isinstance(value, Percent)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    plotly = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    return templates.get_template("page.html", globals={"plotly": plotly})

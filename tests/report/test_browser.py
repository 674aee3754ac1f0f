import csv
from dataclasses import replace

import pytest

from benchmarks.browser import CHROMIUM, chromium
from fairsky import Plan
from fairsky.report import write_report
from tests.report.conftest import HOSTILE

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. It must draw every chart, fit its window, fetch nothing and raise nothing."""

    def show(source, width):
        browser.open(write_report(source, tmp_path / "report.html"), width)
        assert browser.evaluate("[...document.querySelectorAll('.chart')].every((c) => c.querySelector('.trace'))")
        assert browser.evaluate("document.documentElement.scrollWidth") <= width
        return browser.evaluate

    yield show
    sent = [
        event["params"]["request"]["url"]
        for event in browser.events
        if event.get("method") == "Network.requestWillBeSent"
    ]
    assert {url.partition(":")[0] for url in sent} <= {"file", "data", "blob"}
    assert browser.errors() == []


def enter(page, where, value, event="input"):
    page(f"Object.assign(document.querySelector('{where}'), {{value: '{value}'}}).dispatchEvent(new Event('{event}'))")


def test_the_controls_work_on_a_laptop(show, traded):
    page = show(traded, 1366)
    names = "[...document.querySelectorAll('#flights tbody tr')].map((row) => row.cells[0].textContent)"
    assert page(names) == ["RIVAL1", "RIVAL2", "OURS1"]
    edct = "document.querySelector('#flights td.edct').textContent"
    assert page(edct) == "20:15 EDT, 31 May"
    enter(page, "#flights [name=clock]", "UTC", "change")
    assert page(edct) == "00:15 UTC, 1 Jun"
    enter(page, "#flights input", "rival ord.010115b")
    assert page(names) == ["RIVAL2"]
    enter(page, "#flights input", "den")
    assert page(names) == ["OURS2"]

    marks = (
        "[...document.querySelectorAll('#map .chart')].map((map) => map.data.at(-2).hovertext.at(-1).split('<br>')[0])"
    )
    assert page(marks)[0] == "ORD arrivals: 1 of 0"
    enter(page, "#map input", 5)
    assert page(marks) == ["ORD arrivals: 2 of 2"] * 2
    assert page("document.querySelector('#map output').value") == "2030-05-31 20:15 CDT"

    lines = "document.querySelector('#order .chart').data.map((trace) => trace.x.length / 3)"
    assert page(lines) == [0, 2, 1]
    enter(page, "#order select", "DEN (0 reversals)", "change")
    assert page(lines) == [1, 0, 0]


def test_names_stay_text_on_a_phone(show, hostile):
    page = show(hostile, 375)
    assert page("[window.hacked ?? 0, document.querySelectorAll('body img, body b').length]") == [0, 0]
    assert page("document.querySelector('#flights tbody tr:last-child td').textContent") == HOSTILE
    assert HOSTILE in page("[...document.querySelectorAll('#airlines .ytick')].map((tick) => tick.textContent.trim())")


def test_the_edcts_download_as_a_table_in_which_no_name_is_a_formula(show, browser, plan, tmp_path):
    first, *rest = plan.scenario.flights
    day = replace(plan.scenario, flights=(replace(first, airline='=SUM(1,"2")'), *rest))
    page = show(Plan(day, plan.delays).with_slots(), 1366)
    browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    enter(page, "#flights input", "ours1")
    page("document.querySelector('#flights .download').click()")
    for _ in range(3000):
        if (tmp_path / "edcts.csv").exists():
            break
        page("new Promise((resume) => setTimeout(resume, 20))")
    [row] = csv.DictReader((tmp_path / "edcts.csv").read_text().splitlines())
    assert (row["airline"], row["ground_delay_minutes"]) == ('\'=SUM(1,"2")', "30")
    assert (row["edct"], row["edct_local"]) == ("2030-06-01T00:30Z", "2030-05-31 20:30 EDT")
    assert row["controlled_arrival_local"] == "2030-05-31 20:30 CDT"


def test_a_frontier_is_drawn(show, curve):
    assert show(curve, 375)("document.querySelector('.chart').data[0].x") == [2, 0]


def test_a_simulation_is_drawn(show, simulation):
    assert show(simulation, 375)("document.querySelector('#outcomes .chart').data.length") == 4

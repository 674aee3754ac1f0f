import pytest

from benchmarks.browser import CHROMIUM, chromium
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
    assert page(names)[0] == "OURS1"
    enter(page, "#flights input", "rival ord.010115b")
    assert page(names) == ["RIVAL2"]

    marks = "[...document.querySelectorAll('#map .chart')].map((map) => map.data[2].hovertext.at(-1).split('<br>')[0])"
    assert page(marks)[0] == "ORD arrivals: 1 of 0"
    enter(page, "#map input", 5)
    assert page(marks) == ["ORD arrivals: 2 of 2"] * 2
    assert page("document.querySelector('#map output').value") == "2030-06-01 01:15Z"

    lines = "document.querySelector('#order .chart').data.map((trace) => trace.x.length / 3)"
    assert page(lines) == [0, 2, 1]
    enter(page, "#order select", "DEN (0 reversals)", "change")
    assert page(lines) == [1, 0, 0]


def test_names_stay_text_on_a_phone(show, hostile):
    page = show(hostile, 375)
    assert page("[window.hacked ?? 0, document.querySelectorAll('body img, body b').length]") == [0, 0]
    assert page("document.querySelector('#flights tbody td').textContent") == HOSTILE
    assert HOSTILE in page("[...document.querySelectorAll('#answer .ytick')].map((tick) => tick.textContent.trim())")


def test_a_frontier_is_drawn(show, curve):
    assert show(curve, 375)("document.querySelector('.chart').data[0].x") == [2, 0]


def test_a_simulation_is_drawn(show, simulation):
    assert show(simulation, 375)("document.querySelector('#outcomes .chart').data.length") == 4

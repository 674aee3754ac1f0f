import html
import json
import math
import re
from dataclasses import replace

import pytest

from fairsky import Plan, Program, Result, rbs, restrict, save
from fairsky.domain.day.advisory import Advisory
from fairsky.files.day.scenario import save_scenario
from fairsky.files.plan.delays import write_plan
from fairsky.report import write_report
from fairsky.report.coasts import backdrop
from fairsky.report.positions import locate
from fairsky.research.frontier.folder import save_frontier
from tests.builders import at, flight, scenario


@pytest.fixture
def report(tmp_path):
    """A report's text, up to the plotting library."""
    return lambda source, **choices: text_of(write_report(source, tmp_path / "report.html", **choices))


def text_of(path):
    return path.read_text(encoding="utf-8").partition("</footer>")[0]


def data(text, name):
    return json.loads(re.search(f'id="{name}-data">(.*?)</script>', text)[1])


def table(text, section):
    """The rows of a section's table, by their first cell."""
    rows = re.findall("<tr>(.*?)</tr>", text.split(f'<section id="{section}">')[1].split("</section>")[0], re.S)
    cells = [re.findall("<t[dh][^>]*>(.*?)</t[dh]>", html.unescape(row)) for row in rows]
    return {first: rest for first, *rest in cells}


def test_the_page_opens_on_the_restricted_airport_by_its_own_clock(report, plan):
    text = html.unescape(report(plan))
    assert "<h1>Ground delay program at Chicago O'Hare International Airport (ORD), 31 May 2030</h1>" in text
    assert re.search("<h2>(.*?)</h2>", text)[1] == "ORD arrivals: 3 flights affected, by 10 minutes on average"
    assert "takes hold at 20:00 CDT, and the queue has drained by 20:45 CDT" in text
    assert "30 minutes of delay on 1 flight" in text


def test_an_airlines_share_is_among_the_affected_flights_alone(report, plan):
    text = report(plan)
    assert "OURS has 33% of the 3 affected flights, and 100% of their delay." in text
    assert table(text, "airlines")["RIVAL"][:3] == ["2", "66.7%", "0.0%"]


def test_the_plan_stands_beside_both_baselines(report, plan):
    rows = table(report(plan), "practice")
    assert rows[""] == ["RBS at each place alone", "Network RBS", "This plan"]
    assert (rows["Minutes of delay"], rows["Reversals at all airports"]) == (["30"] * 3, ["0", "0", "2"])


def test_a_cancellation_is_not_shown_as_delay_saved(report, plan):
    text = report(plan.moved({"OURS1": None}).with_slots())
    assert "100% less delay than network RBS on the 3 flights that both fly, and 1 more cancellation" in text
    rows = table(text, "practice")
    assert rows["Minutes of delay, on the 3 flights that all three fly"] == ["15", "15", "0"]
    assert rows["Flights cancelled"] == ["0", "0", "1"]


def test_a_proposed_advisory_is_called_so(report, plan):
    advisory = Advisory(at(0).date(), 7, "ORD", "ground stop", at(0), at(2), proposed=True)
    settings = replace(plan.settings, program=Program(advisories=(advisory,)))
    said = "FAA advisory 007 of 2030-06-01 sets a ground stop at ORD, and is only proposed."
    assert said in report(replace(plan, settings=settings))


@pytest.mark.parametrize(
    "stop",
    [
        {"cuts": ["*-ORD:departure=0@2030-06-01T00:00/30m"]},
        {"advisories": [Advisory(at(0).date(), 7, "ORD", "ground stop", at(0), at(2))]},
    ],
)
def test_a_ground_stop_is_named_by_its_airport(report, stop):
    made = restrict(scenario([flight("A1", 0, 4), flight("B2", 1, 5)]), **stop)
    text = report(rbs(made.scenario, program=made.program).plan)
    assert re.search(r"<title>Ground stop at .*\(ORD\)", text)
    assert "ORD-bound departures: 2 flights affected" in text


def test_no_cost_curve_shows_in_the_report(report, plan):
    flights = [replace(each, delay_cost=((15, 1234.5), (45, 6789.5))) for each in plan.scenario.flights]
    assert report(replace(plan, scenario=replace(plan.scenario, flights=flights))) == report(plan)


def test_the_map_has_the_coast_and_credits_it(report, plan):
    assert "Natural Earth" in report(plan)
    land = backdrop({(-71.0, 42.4): 1, (-87.9, 42.0): 1}).traces[0]
    cape_cod = [(x, y) for x, y in zip(land["x"], land["y"], strict=True) if x and math.dist((x, y), (-70, 41.8)) < 0.3]
    assert cape_cod
    tokyo = backdrop({(-220.2, 35.5): 1, (-157.9, 21.3): 1}).traces[0]
    assert any(x and math.dist((x, y), (-220.2, 35.5)) < 1 for x, y in zip(tokyo["x"], tokyo["y"], strict=True))


def test_the_tightest_resource_comes_first_with_its_load_before_and_after(report, plan):
    first = data(report(plan), "load")["resources"][0]
    assert (first["label"], first["excess"], first["periods"]) == ("ORD arrivals", 1, [4, 5, 6])
    assert (first["scheduled"], first["planned"]) == ([1, 2, 0], [0, 2, 1])


def test_a_flight_has_its_slot_and_its_reason(report, plan):
    assert data(report(plan), "flights")["rows"][0][-4:] == [
        30,
        30,
        "ORD.010130A",
        "ORD:arrival at 2030-06-01 01:15Z is full",
    ]


def test_a_sector_lies_where_its_flights_cross_it(plan):
    airports, sectors = locate(plan.scenario)
    assert airports["ORD"][0] < sectors["WEST"][0] < sectors["EAST"][0] < airports["BOS"][0]


def test_the_date_line_does_not_split_a_map_and_icao_codes_are_known():
    airports, _ = locate(scenario([flight("A1", 0, 30, "PHNL", "GUM")]))
    assert abs(airports["PHNL"][0] - airports["GUM"][0]) < 60


def test_unknown_airports_are_named_and_the_rest_is_drawn(report):
    def on_time(*flights):
        return report(Plan(scenario(flights), {each.name: (0, 0) for each in flights}))

    assert "want of a position: Atlantis." in on_time(flight("A1", 0, 4, "Atlantis"))
    assert "There is no map" in on_time(flight("A1", 0, 4, "Atlantis", "Lemuria"))


def test_an_airline_sees_its_own_flights_and_offers_and_no_rival(report, traded):
    everything, ours = report(traded), report(traded, airline="OURS")
    assert all(word in everything for word in ("RIVAL1", "their-offer", "their reason"))
    assert "our-offer" in ours
    assert "OURS1" in ours
    assert "RIVAL" not in ours
    assert "their-" not in ours
    assert "their reason" not in ours


def test_an_airlines_report_is_the_same_whatever_its_rivals_costs_weights_and_offers(report, traded):
    day = traded.plan.scenario
    flights = [replace(f, weight=99, cancellation_cost=1) if f.airline == "RIVAL" else f for f in day.flights]
    plan = replace(traded.plan, scenario=replace(day, flights=flights))
    sheets = {
        name: sheet._replace(rows=[r for r in sheet.rows if "RIVAL" not in r]) for name, sheet in traded.sheets.items()
    }
    other = Result(plan, "optimal", 500, 250, sheets=sheets)
    assert report(other, airline="OURS") == report(traded, airline="OURS")
    assert report(other) != report(traded)


def test_an_airline_sees_a_frontier_and_a_simulation_without_costs(report, curve, simulation):
    for source, secrets in (curve, ["RIVAL", "12.5", "8.125"]), (simulation, ["876.5"]):
        everything, ours = report(source), report(source, airline="OURS")
        assert [(secret in everything, secret in ours) for secret in secrets] == [(True, False)] * len(secrets)


def test_a_strategy_that_passes_capacity_is_flagged_and_never_wins(report, simulation):
    text = html.unescape(report(simulation))
    assert "The deterministic strategy passes capacity in 1 of 2 outcomes" in text
    assert "The tree strategy costs 50.0 on average, and 90.0 at worst" in text


def test_a_saved_result_gives_the_same_report_as_the_one_in_memory(report, traded, curve, tmp_path):
    save(traded, tmp_path / "traded")
    save_frontier(curve, tmp_path / "curve")
    for source, folder in (traded, "traded"), (curve, "curve"):
        saved, kept = (re.sub(r"(\d)\.0\b", r"\1", report(each)) for each in (tmp_path / folder, source))
        assert saved == kept


def test_an_edited_plan_loses_the_proof_of_the_one_before(report, plan, tmp_path):
    save(Result(plan, "optimal", plan.cost, plan.cost), tmp_path / "out")
    assert "proven within" in report(tmp_path / "out")
    write_plan(plan.moved({"OURS2": (1, 1)}), tmp_path / "out/plan.csv")
    assert "proven within" not in report(tmp_path / "out")


def test_an_overloaded_plan_says_so_first(report, plan, tmp_path):
    over = plan.moved({"OURS1": (0, 0, 0)})
    save(Result(over, "overloaded", over.cost), tmp_path / "out")
    text = report(tmp_path / "out")
    assert 0 < text.index("This plan is overloaded") < text.index("<h2>")


def test_the_command_reports_on_a_strangers_plan(cli, plan, tmp_path):
    save_scenario(plan.scenario, tmp_path / "day")
    write_plan(plan, tmp_path / "theirs.csv")
    assert cli("report", tmp_path / "day", tmp_path / "theirs.csv", "--out", tmp_path / "r.html").exit_code == 0
    assert "30 minutes of delay" in text_of(tmp_path / "r.html")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("out --out r.html --airline OUR", "nearest name is OURS"),
        ("out --out out/plan.csv", "ends in .html"),
        ("day --out r.html", "holds no result"),
        ("nowhere --out r.html", "does not exist"),
        ("over.csv --out r.html", "not written by fairsky"),
        ("day over.csv --out r.html", "over its capacity"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, plan, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    save(Result(plan, "feasible", plan.cost), "out")
    save_scenario(plan.scenario, "day")
    write_plan(plan.moved({"OURS1": (0, 0, 0)}), tmp_path / "over.csv")
    done = cli("report", *words.split())
    assert (done.exit_code, message in done.output, (tmp_path / "r.html").exists()) == (2, True, False), done.output

"""Whatever a parser is given, it returns a result or raises our own error."""

import gzip
import io
import shutil
from contextlib import suppress
from datetime import UTC, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsky import InputError, load, rbs
from fairsky.domain.day.cut import Cut
from fairsky.files.day.scenario import save_scenario
from fairsky.files.plan.delays import read_delays, write_plan
from fairsky.files.table.table import read_table, write_table
from fairsky.importers.bts.day import import_bts
from tests.builders import flight, scenario

DAY = scenario(
    [flight("A1", 0, 4, route=(("S1", 0), ("S2", 30))), flight("A2", 8, 12, "ORD", "BOS", previous="A1", weight=2.5)],
    ("ORD:arrival", 1),
)
BTS = (
    "Year,Month,DayofMonth,FL_DATE,UniqueCarrier,FlightNum,TailNum,Origin,Dest,CRSDepTime,CRSArrTime,CRSElapsedTime,"
    "DepDelay,ArrDelay\n2008,4,22,,AA,1,N1,BOS,ORD,900,1045,165,3,5\n,,,4/22/2008,AA,2,N1,ORD,GUM,2400,600,,0,\n"
)
ODD = [
    *("", "-1", "0", "1e999", "1e15", "nan", "9" * 5000, "1,234", "2400", "9999", "²", "٣", "'", '"', "\0", "\r", "\n"),
    *(
        "9999-12-31T23:59-23:00",
        "0001-01-01T00:00+23:00",
        "9999-12-31T23:59Z",
        "2999-12-31T23:59Z",
        "3/4/08",
        "79999.9",
    ),
    *("A1", "A2", "S1:0 S1:999999999", ":0", "[", "{a=1}", "true", "12:00:00", "\ufdd0", "\ufeff"),
]
CELLS = st.sampled_from(ODD) | st.text(max_size=8) | st.integers().map(str)
pytestmark = pytest.mark.filterwarnings("ignore::fairsky.domain.errors.InputWarning")


@st.composite
def damaged(draw, content):
    """Bytes with a few runs overwritten or cut out."""
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(st.binary(max_size=4)) + content[at + draw(st.integers(0, 4)) :]
    return content


@st.composite
def retyped(draw, text, separator=","):
    """A table with other text in a few of its cells."""
    rows = [line.split(separator) for line in text.splitlines()]
    for _ in range(draw(st.integers(1, 2))):
        row = rows[draw(st.integers(separator == ",", len(rows) - 1))]
        row[draw(st.integers(separator != ",", len(row) - 1))] = draw(CELLS)
    return "\n".join(separator.join(row) for row in rows).encode()


def spoiled(text, separator=","):
    return retyped(text, separator) | damaged(text.encode()) | damaged(gzip.compress(text.encode(), mtime=0))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("name", ["flights.csv", "capacities.csv", "scenario.toml"])
@settings(max_examples=120)
@given(data=st.data())
def test_a_scenario_is_refused_or_else_can_be_planned_and_saved(folder, name, data):
    path = folder / "day" / name
    shutil.rmtree(path.parent, ignore_errors=True)
    save_scenario(DAY, path.parent)
    path.write_bytes(data.draw(spoiled(path.read_text(), "," if name.endswith("csv") else " = ")))
    with suppress(InputError):
        day = load(path.parent)
        save_scenario(day, folder / "again")
        assert rbs(day).plan.delays.keys() == load(folder / "again").by_name.keys()


@settings(max_examples=100)
@given(data=st.data())
def test_a_plan_is_refused_or_covers_every_flight(folder, data):
    path = folder / "plan.csv"
    write_plan(rbs(DAY).plan, path)
    path.write_bytes(data.draw(spoiled(path.read_text())))
    with suppress(InputError):
        assert read_delays(path, DAY).keys() == DAY.by_name.keys()


@settings(max_examples=120)
@given(content=spoiled(BTS), capacity=st.sampled_from(["declared", "flown"]))
def test_flight_records_are_refused_or_give_flights(folder, content, capacity):
    (folder / "bts.csv").write_bytes(content)
    with suppress(InputError):
        assert import_bts(folder / "bts.csv", capacity=capacity).scenario.flights


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["a"])
    book.active.append([1])
    book.save(saved)
    return saved.getvalue()


@settings(max_examples=100)
@given(content=st.binary() | damaged(workbook()) | damaged("a\n1\n".encode("utf-16")))
def test_any_bytes_are_refused_or_give_rows(folder, content):
    (folder / "any").write_bytes(content)
    with suppress(InputError):
        assert all(row.line > 1 for row in read_table(folder / "any", ["a"]).rows)


@settings(max_examples=200)
@given(cells=st.lists(CELLS | st.text("0123456789 /.,:-+TZapm", max_size=22), min_size=1, max_size=4))
def test_any_cell_gives_a_value_or_a_fault(folder, cells):
    write_table(folder / "cells.csv", ["a", "b"], [("x", cell) for cell in cells])
    with suppress(InputError):
        for kind in "time", "number", "integer", "integers":
            table = read_table(folder / "cells.csv", ["a", "b"])
            assert table.parse(lambda row, kind=kind: getattr(row, kind)("b")) or table.faults


@settings(max_examples=100)
@given(
    texts=st.lists(st.text(min_size=1) | st.text("='\" \r\n\t,;a", min_size=1), min_size=1, max_size=4),
    time=st.datetimes(datetime(1900, 1, 1), timezones=st.just(UTC)),
    number=st.floats(allow_nan=False, allow_infinity=False),
)
def test_our_own_tables_read_back_unchanged(folder, texts, time, number):
    rows = [(text, time, number) for text in texts]
    write_table(folder / "ours.csv", ["text", "time", "number"], rows)
    table = read_table(folder / "ours.csv", ["text", "time", "number"])
    assert [(row.text("text"), row.time("time"), row.number("number")) for row in table.rows] == rows


@settings(max_examples=100)
@given(parts=st.tuples(*[CELLS | st.sampled_from(["50%", "1", "0:30", "24:00", "4h", "99999h", "2030-06-01"])] * 3))
def test_a_cut_is_refused_or_lasts_some_periods(parts):
    with suppress(InputError):
        cut = Cut.parse("ORD:arrival={}@{}/{}".format(*parts), DAY)
        assert cut.start < cut.end

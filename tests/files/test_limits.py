import gzip
import tracemalloc
import zipfile

import openpyxl
import pytest

from fairsky import InputError
from fairsky.domain.day.limits import MAX_FLIGHTS
from fairsky.files.day.flights import read_flights
from fairsky.files.table.source import MEGABYTE
from fairsky.files.table.table import TABLE_BOUNDS, read_table
from fairsky.files.toml import read_toml


def refusal(read, path):
    """The message with which a file is refused, which must take little memory."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 20 * MEGABYTE
    finally:
        tracemalloc.stop()
    return str(caught.value)


def table(path):
    return read_table(path, ["a"])


def test_too_many_flights_are_refused_before_they_are_parsed(tmp_path):
    (tmp_path / "flights.csv").write_text("flight\n" + "A\n" * (MAX_FLIGHTS + 1))
    assert "limit of 500,000 rows" in refusal(read_flights, tmp_path / "flights.csv")


@pytest.mark.parametrize(
    ("unit", "cause"), [(b"a", "line longer than"), (b"\n", "2,000,000 rows"), (b"a" * 1023 + b"\n", "200 times")]
)
def test_a_file_that_unpacks_without_end_is_refused(tmp_path, unit, cause):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(unit * (MEGABYTE // len(unit))) * 5000)
    assert cause in refusal(table, tmp_path / "bomb.gz")


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(TABLE_BOUNDS.megabytes * MEGABYTE + 1)
    assert "limit of 256 MB" in refusal(table, tmp_path / "large.csv")
    assert "limit of 1 MB" in refusal(read_toml, tmp_path / "large.csv")


@pytest.mark.parametrize("member", ["a.csv", "xl/workbook.xml"])
def test_an_archive_is_judged_by_the_size_that_it_unpacks_to(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.writestr(member, "a\n")
        archive.getinfo(member).file_size = 2**30
    assert "limit of 256 MB" in refusal(table, tmp_path / "large.zip")


def test_a_table_of_too_many_cells_is_refused(tmp_path):
    (tmp_path / "wide.csv").write_text("a" + "," * 1000 + "z\n" + "1\n" * 100_000)
    assert "30,000,000 cells" in refusal(table, tmp_path / "wide.csv")


def test_a_workbook_of_too_many_rows_is_refused_by_what_it_states(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A1000000"] = "a", 1
    book.save(tmp_path / "long.xlsx")
    assert "limit of 1,000 rows" in refusal(
        lambda path: read_table(path, ["a"], most_rows=1000), tmp_path / "long.xlsx"
    )

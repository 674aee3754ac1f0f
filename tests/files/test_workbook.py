"""Workbooks that show something other than their plain cells hold."""

import zipfile

import openpyxl
import pytest

from fairsky.domain.errors import InputError, InputWarning
from fairsky.files.table.table import read_table

HEADER = ["flight", "airline", "weight", "cost"]


@pytest.fixture
def book():
    return openpyxl.Workbook()


@pytest.fixture
def read(book, tmp_path):
    def read(*edits):
        """The table, after replacing some bytes of the XML with what another program would have written."""
        book.save(tmp_path / "saved.xlsx")
        with zipfile.ZipFile(tmp_path / "saved.xlsx") as saved:
            parts = {name: saved.read(name) for name in saved.namelist()}
        for old, new in edits:
            [name] = [name for name in parts if old in parts[name]]
            parts[name] = parts[name].replace(old, new)
        with zipfile.ZipFile(tmp_path / "day.xlsx", "w") as edited:
            for name, content in parts.items():
                edited.writestr(name, content)
        return [list(map(row.get, HEADER)) for row in read_table(tmp_path / "day.xlsx", HEADER[:2], HEADER[2:]).rows]

    return read


def fill(sheet, *rows, merged="", state="visible"):
    for row in rows:
        sheet.append(row)
    for cells in merged.split():
        sheet.merge_cells(cells)
    sheet.sheet_state = state


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_passed_over(book, read, state):
    fill(book.active, HEADER, ["NEW1", "A"])
    fill(book.create_sheet("Old", 0), HEADER, ["OLD1", "A", "=1+1"], state=state)
    book.active = 1
    assert read() == [["NEW1", "A", "", ""]]


def test_a_hidden_sheet_does_not_stand_in_for_a_faulty_one(book, read):
    fill(book.active, ["flight", "airlin"], ["NEW1", "A"])
    fill(book.create_sheet("Old"), HEADER, ["OLD1", "A"], state="hidden")
    with pytest.warns(InputWarning, match="'Old'.* is hidden"), pytest.raises(InputError, match="is it 'airlin'"):
        read()


def test_a_table_that_is_only_on_a_hidden_sheet_is_named(book, read):
    fill(book.active, ["Read me"])
    fill(book.create_sheet("Old"), HEADER, ["OLD1", "A"], state="hidden")
    with pytest.raises(InputError, match="only on the hidden sheet 'Old'"):
        read()


def test_a_merged_cell_gives_its_value_to_all_that_it_covers(book, read):
    rows = [["A1", "A", 2, 7], ["A2"], ["A3", None, 5], ["B4", "B"], ["B5", "B"]]
    fill(book.active, ["Flights of the day"], HEADER, *rows, merged="A1:D1 B3:B5 C3:C4 C5:D6")
    assert read() == [
        ["A1", "A", "2", "7"],
        ["A2", "A", "2", ""],
        ["A3", "A", "5", "5"],
        ["B4", "B", "5", "5"],
        ["B5", "B", "", ""],
    ]


def test_merging_that_only_makes_rows_taller_or_columns_wider_adds_nothing(book, read):
    rows = [["flight", None, "airline"], [], ["A1", None, "A"], [], ["flight", None, "airline"], ["B2", None, "B"]]
    fill(book.active, *rows, merged="A1:B2 C1:C2 A3:B4 C3:C4 A5:B5")
    assert read() == [["A1", "A", "", ""], ["B2", "B", "", ""]]


def test_a_name_that_is_merged_down_into_the_header_names_its_column(book, read):
    fill(book.active, ["Who", None, "weight"], HEADER[:2], ["A1", "A", 3], merged="A1:B1 C1:C2")
    assert read() == [["A1", "A", "3", ""]]


def test_a_formula_with_no_saved_value_is_named(book, read):
    fill(book.active, HEADER, ["A1", "A", 1], ["A2", "A", "=C2*2"], ["A3", "A", "=C3*2", "=9"])
    with pytest.raises(InputError) as caught:
        read()
    assert [(fault.row, fault.field) for fault in caught.value.faults] == [(3, "weight"), (4, "cost")]
    assert "cell C3 of sheet 'Sheet' has a formula with no saved value, like 1 more" in str(caught.value)


def test_such_a_formula_is_named_in_the_header_too(book, read):
    fill(book.active, ["flight", "airline", '="weight"'], ["A1", "A", 2])
    with pytest.raises(InputError, match="cell C1 "):
        read()


def test_such_a_formula_does_no_harm_where_nothing_is_read(book, read):
    fill(book.active, ["=TODAY()"], [*HEADER, "remark"], ["A1", "A", 2, 3, "=C3*D3"])
    assert read() == [["A1", "A", "2", "3"]]


def test_a_saved_value_is_read_even_if_it_is_blank_or_zero_unless_it_only_holds_the_place(book, read):
    fill(book.active, HEADER, ["A1", "A", "=T(1)", "=1-1"])
    blank = b'<c r="C2"><f>T(1)</f>', b'<c r="C2" t="str"><f>T(1)</f>'
    zero = b"<f>1-1</f>", b"<f>1-1</f><v>0</v>"
    assert read(blank, zero, (b'fullCalcOnLoad="1"', b"")) == [["A1", "A", "", "0"]]
    with pytest.raises(InputError, match="cell D2 "):
        read(blank, zero)

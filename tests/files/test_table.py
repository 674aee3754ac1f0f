import bz2
import gzip
import warnings
import zipfile
from datetime import UTC, datetime

import openpyxl
import pytest

from fairsky.domain.errors import InputError, InputWarning
from fairsky.files.table.dialect import reading
from fairsky.files.table.table import read_table, write_table

CLEAN = "flight,due_time,weight\nZoë1,2008-04-22T19:15Z,1.5\nB2,2008-04-22T07:05Z,1200\n"
EXPECTED = [
    ("Zoë1", datetime(2008, 4, 22, 19, 15, tzinfo=UTC), 1.5),
    ("B2", datetime(2008, 4, 22, 7, 5, tzinfo=UTC), 1200),
]
pytestmark = pytest.mark.filterwarnings("ignore::fairsky.domain.errors.InputWarning")


@pytest.fixture
def read(tmp_path):
    def read(content=None, **more):
        path = tmp_path / "table.csv"
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, ["flight", "due_time"], ["weight"], **more)
        rows = table.parse(lambda row: (row.text("flight"), row.time("due_time"), row.number("weight")))
        table.finish()
        return [parsed for _, parsed in rows]

    return read


def column(name, *cells, separator=","):
    """A table in which one column has these cells."""
    usual = {"flight": "A", "due_time": "2008-04-22T19:15Z", "weight": "1"}
    rows = [usual, *({**usual, name: f'"{cell}"'} for cell in cells)]
    return "\n".join([separator.join(usual), *(separator.join(row.values()) for row in rows[1:])])


SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "decomposed accents": CLEAN.replace("ë", "e\N{COMBINING DIAERESIS}"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace("1.5", "1,5").replace("1200", "1.200"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "spaces": CLEAN.replace(",", " , "),
    "header as words": CLEAN.replace("flight,due_time,weight", "FLIGHT ,Due (time),Weight"),
    "title": 'Flights, "as of" Tuesday\nsep=,\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n ,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("B2", "flight,due_time,weight\nB2"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, form):
    assert read(SAVED[form]) == EXPECTED


def test_a_workbook_is_searched_for_the_sheet_with_the_table(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    rows = [(name, time.replace(tzinfo=None), weight) for name, time, weight in EXPECTED]
    for row in [["Title"], [], ["Flight", "Due time", "Weight"], *rows]:
        sheet.append([None, *row])
    book.save(tmp_path / "table.csv")
    assert read() == EXPECTED


def test_a_zip_file_gives_its_one_table(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "table.csv", "w") as archive:
        for name, text in {"readme.html": "<p>", "__MACOSX/._a.csv": "junk", "a.csv": CLEAN}.items():
            archive.writestr(name, text)
    assert read() == EXPECTED
    with zipfile.ZipFile(tmp_path / "table.csv", "a") as archive:
        archive.writestr("b.csv", CLEAN)
    with pytest.raises(InputError, match="one table, not 2"):
        read()


def test_a_guessed_code_page_is_named_and_can_be_overruled(read):
    with pytest.warns(InputWarning, match="read as cp1252.*--encoding"):
        assert read(column("flight", "Łódź").encode("cp1250"))[0][0] != "Łódź"
    with reading(encoding="cp1250"):
        assert read()[0][0] == "Łódź"


def test_a_code_page_of_another_script_is_recognised(read):
    assert read(column("flight", "Москва Шереметьево").encode("cp1251"))[0][0] == "Москва Шереметьево"


@pytest.mark.parametrize(
    "text",
    [
        *("2008-04-22 19:15", "2008-04-22T21:15:00+0200", "2008-04-22 19:15 UTC", "2008/4/22 14:15 -05:00"),
        *("4/22/2008 7:15 PM", "4/22/08 19:15", "22/04/2008 19:15:00", "22.04.2008 19:15", "22-Apr-08 19:15"),
        *("Tuesday, April 22, 2008 7:15 p.m.", "39560.80208", "39560,8020833333"),
    ],
)
def test_times_are_read_as_spreadsheets_spell_them(read, text):
    assert read(column("due_time", text))[0][1] == EXPECTED[0][1]


def test_noon_and_midnight_are_told_apart(read):
    rows = read(column("due_time", "4/22/2008 12:00 AM", "4/22/2008 12:00 PM", "2008-04-22 24:00"))
    assert [(time.day, time.hour) for _, time, _ in rows] == [(22, 0), (22, 12), (23, 0)]


@pytest.mark.parametrize("text", ["soon", "19:15", "1915", "31/31/2008", "2008-02-30T10:00Z", "4/22/2008 19:15 EDT"])
def test_what_is_not_a_time_is_refused(read, text):
    with pytest.raises(InputError, match="row 2, due_time: cannot read"):
        read(column("due_time", text))


def test_an_ambiguous_date_gets_one_message_with_the_flag(read):
    with pytest.raises(InputError, match="3 April or 4 March; say which with --dates") as caught:
        read(column("due_time", "03/04/2008 10:00", "03/04/2008 11:00"))
    assert len(caught.value.faults) == 1


def test_an_ambiguous_date_is_settled_by_flag_neighbour_or_start(read):
    alone = column("due_time", "03/04/2008 10:00")
    with reading(dates="month-first"):
        assert read(alone)[0][1].month == 3
    assert read(alone, near=datetime(2008, 4, 3, tzinfo=UTC))[0][1].month == 4
    assert read(column("due_time", "03/04/2008 10:00", "03/13/2008 10:00"))[0][1].month == 3
    assert read(column("due_time", "03.04.2008 10:00"))[0][1].month == 4


def test_times_with_no_zone_are_mentioned_once(read):
    with warnings.catch_warnings(record=True, action="always") as told, reading():
        read(column("due_time", "2008-04-22 19:15", "2008-04-22 19:30"))
        read()
    assert ["no zone are read as UTC" in str(warning.message) for warning in told] == [True]


@pytest.mark.parametrize(
    ("cells", "separator", "first"),
    [
        (["1.234"], ",", 1.234),
        (["1,234"], ";", 1.234),
        (["1,234", "2.5"], ",", 1234),
        (["1,234", "2,5"], ",", 1.234),
        (["1.234", "0.125"], ";", 1.234),
        (["1\N{NO-BREAK SPACE}234,5"], ";", 1234.5),
        (["1.234,5"], ";", 1234.5),
        (["\N{MINUS SIGN}1,5E+2"], ";", -150),
    ],
)
def test_the_decimal_mark_follows_from_the_file(read, cells, separator, first):
    assert read(column("weight", *cells, separator=separator))[0][2] == first


def test_an_ambiguous_number_names_its_flag(read):
    with pytest.raises(InputError, match="--decimal point or --decimal comma"):
        read(column("weight", "1.234", separator=";"))
    with reading(decimal="comma"):
        assert read()[0][2] == 1234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("flight,due_tme\n", r"missing columns: due_time \(is it 'due_tme'\?\)"),
        ("flight,due_time,Flight\n", "repeated columns: flight"),
        (CLEAN.replace("1.5", "1,5"), "row 2: has more cells than the header"),
        (CLEAN.replace("1.5", '"1.5'), "row 2: has a quotation mark that is never closed"),
        (CLEAN.replace("1.5", "nan"), "row 2, weight: cannot read 'nan'"),
        ("Title\n\n" + CLEAN.replace("1200", "#DIV/0!"), "row 5, weight: cannot read"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (None, "cannot be read: No such file"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_misspelt_optional_column_is_pointed_out(tmp_path):
    (tmp_path / "table.csv").write_text("flight,wieght\n")
    with pytest.warns(InputWarning, match="'wieght' is left unread; should it be weight"):
        read_table(tmp_path / "table.csv", ["flight"], ["weight"])


def test_text_is_written_so_that_it_cannot_be_a_formula(tmp_path):
    write_table(tmp_path / "table.csv", ["a"], [[text] for text in ("=1+1", "@x", "'", "\t=1", "<b>", -1)])
    assert (tmp_path / "table.csv").read_text().splitlines() == ["a", "'=1+1", "'@x", "''", "'\t=1", "<b>", "-1"]


@pytest.mark.parametrize("choice", [{"dates": "us"}, {"decimal": ","}, {"encoding": "klingon"}, {"encoding": "hex"}])
def test_an_unknown_dialect_is_refused(choice):
    with pytest.raises(InputError, match=next(iter(choice))), reading(**choice):
        pass

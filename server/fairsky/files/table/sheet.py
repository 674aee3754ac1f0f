"""What a sheet's rows of values leave out: which cells are merged, and which formulas were never worked out.

openpyxl tells of neither unless it holds the whole workbook in memory.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

_SPREADSHEET = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _FORMULA, _VALUE, _MERGE = (_SPREADSHEET + tag for tag in ("row", "f", "v", "mergeCell"))


class _Merge(NamedTuple):
    columns: range
    last_row: int


@dataclass
class Layout:
    """The merged cells by their first row, and the rows of the formulas with no saved value by their column.

    Rows count from 1, and columns from 0.
    """

    merges: dict[int, list[_Merge]] = field(default_factory=lambda: defaultdict(list))
    unsaved: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    def unmerged(self, rows: Iterable[list[str]], across: Collection[int] = ()) -> Iterator[list[str]]:
        """The rows, with the value of a merged cell repeated down its first column, and in those of `across`.

        A row that has nothing of its own stays blank: it only makes the one above it taller.
        """
        covered: dict[int, tuple[str, int]] = {}
        for line, cells in enumerate(rows, start=1):
            covered = {column: (value, last) for column, (value, last) in covered.items() if line <= last}
            for columns, last in self.merges.get(line, ()):
                value = cells[columns.start] if columns.start < len(cells) else ""
                reached = [columns.start, *(column for column in across if column in columns)]
                covered |= dict.fromkeys(reached, (value, last))
            if covered and "".join(cells).strip():
                cells = cells + [""] * (max(covered) + 1 - len(cells))
                for column, (value, _) in covered.items():
                    cells[column] = value
            yield cells


def read_layout(source: IO[bytes], *, calculated: bool) -> Layout:
    """Scan a sheet's XML. In a workbook that is not `calculated`, a formula's 0 only holds the place of its value."""
    from openpyxl.utils.cell import range_boundaries

    layout, line = Layout(), 0
    for _, element in iterparse(source):
        if element.tag == _ROW:
            line = int(float(element.get("r", line + 1)))
            for column in _unsaved_columns(element, calculated):
                layout.unsaved[column].append(line)
            element.clear()
        elif element.tag == _MERGE:
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            if left and top:
                layout.merges[top].append(_Merge(range(left - 1, right), bottom))
            element.clear()
    return layout


def _unsaved_columns(row: Element, calculated: bool) -> Iterator[int]:
    if next(row.iter(_FORMULA), None) is None:
        return
    from openpyxl.utils.cell import coordinate_to_tuple

    column = -1
    for cell in row:
        column = coordinate_to_tuple(name)[1] - 1 if (name := cell.get("r")) else column + 1
        if cell.find(_FORMULA) is not None and not _has_value(cell, calculated):
            yield column


def _has_value(cell: Element, calculated: bool) -> bool:
    value, kind = cell.findtext(_VALUE), cell.get("t", "n")
    if kind == "inlineStr":
        return True
    if kind == "str":  # as when a formula gives "" on purpose
        return value is not None
    return bool(value) and (calculated or value != "0")

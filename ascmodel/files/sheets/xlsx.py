"""Reading xlsx.

openpyxl's fast mode hides merged cells, hidden rows and formulas, and drops rows that are out of
order; its full mode needs two loads. So this drives the worksheet parser that both are built on.
"""

import io
import re
import zipfile
from functools import partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.page import Grid, Page, as_shown

STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")


class _Parser(WorkSheetParser):
    never_calculated = False

    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            saved_blank = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            missing = cell["value"] is None and not saved_blank
            # Some programs save 0 for every formula, and ask for a calculation on opening.
            if missing or (self.never_calculated and element.findtext(VALUE_TAG) == "0"):
                cell["value"] = Unsaved()
        return cell


def pages(data: bytes) -> list[Page]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    index = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
    if STRICT.search(index):
        data = _transitional(archive)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    load = partial(_load, book, bool(re.search(rb'fullCalcOnLoad="(1|true)"', index)))
    active = book.active
    return [
        Page(page.title, page.sheet_state != "visible", page is active, partial(load, page))
        for page in book.worksheets
    ]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict OOXML under the usual namespaces, which are all that openpyxl knows."""
    usual = rb"http://schemas.openxmlformats.org/\1/2006/"
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, STRICT.sub(usual, archive.read(name)))
    return out.getvalue()


def _load(book: Any, never_calculated: bool, page: Any, grid: Grid) -> None:
    with page._get_source() as source:
        formats = book._date_formats, book._timedelta_formats
        parser: Any = _Parser(source, page._shared_strings, True, book.epoch, *formats)
        parser.never_calculated = never_calculated
        for _, cells in parser.parse():
            for cell in cells:
                value = cell["value"]
                if type(value) is int and cell["style_id"]:
                    value = as_shown(value, ReadOnlyCell(page, **cell).number_format or "")
                grid.put(cell["row"], cell["column"] - 1, value)
    for number, row in parser.row_dimensions.items():
        if row.get("hidden") in ("1", "true"):
            grid.hidden_rows.add(int(number))
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        grid.merged.append((area.min_row, area.min_col - 1, area.max_row, area.max_col - 1))

"""Reading xlsx.

openpyxl's fast mode hides merged cells, hidden rows and formulas, and drops rows that are out of
order; its full mode needs two loads. So this drives the worksheet parser that both are built on.
It also refuses a workbook over a fill or a colour, so the two styles that matter are read here.
"""

import io
import re
import zipfile
from functools import partial
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.functions import fromstring

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.page import BUILT_IN, Grid, Page, as_shown

STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
CONTROL = re.compile("_x(00[01][0-9A-F])_")  # how Excel writes a carriage return, for one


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
    book: Any = ExcelReader(io.BytesIO(data), keep_links=False)
    book.read_manifest()
    book.read_strings()
    book.read_workbook()
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', index))
    load = partial(_load, book, _styles(book.archive), never_calculated)
    active = book.wb._active_sheet_index
    return [
        Page(page.name, page.state != "visible", at == active, partial(load, part.target))
        for at, (page, part) in enumerate(book.parser.find_sheets())
        if part.target in book.valid_files and "chartsheet" not in part.Type
    ]


def _styles(archive: zipfile.ZipFile) -> dict[int, tuple[str, bool]]:
    """By a cell's style, its number format and whether it is struck through."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    find = fromstring(archive.read("xl/styles.xml")).findall
    stated = [x.attrib for x in find("{*}numFmts/{*}numFmt")]
    formats = BUILT_IN | {int(x["numFmtId"]): x["formatCode"] for x in stated}
    lines = (font.findall("{*}strike") for font in find("{*}fonts/{*}font"))
    is_struck = (any(line.get("val") not in ("0", "false") for line in own) for own in lines)
    struck = {at for at, yes in enumerate(is_struck) if yes}
    return {
        at: (formats.get(int(x.get("numFmtId", 0)), ""), int(x.get("fontId", 0)) in struck)
        for at, x in enumerate(find("{*}cellXfs/{*}xf"))
    }


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict OOXML under the usual namespaces, which are all that openpyxl knows."""
    usual = rb"http://schemas.openxmlformats.org/\1/2006/"
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, STRICT.sub(usual, archive.read(name)))
    return out.getvalue()


def _load(book: Any, styles: Any, never_calculated: bool, part: str, grid: Grid) -> None:
    with book.archive.open(part) as source:
        parser: Any = _Parser(source, book.shared_strings, data_only=True)
        parser.never_calculated = never_calculated
        for _, cells in parser.parse():
            for cell in cells:
                value, (shown, struck) = cell["value"], styles.get(cell["style_id"], ("", False))
                if type(value) in (int, float):
                    value = as_shown(value, shown, book.wb.epoch)
                elif type(value) is str:
                    value = CONTROL.sub(lambda found: chr(int(found[1], 16)), value)
                grid.put(cell["row"], cell["column"] - 1, value, struck=struck)
    rows = parser.row_dimensions
    grid.hidden.update(int(at) for at in rows if rows[at].get("hidden") in ("1", "true"))
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        grid.merged.append((area.min_row, area.min_col - 1, area.max_row, area.max_col - 1))

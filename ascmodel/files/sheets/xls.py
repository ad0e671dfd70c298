"""Reading xls, the format of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.number_formats import BUILT_IN, as_shown, text_as_shown
from ascmodel.files.sheets.page import Grid, Page

# xlrd shows no formulas. One that was never calculated is saved with this result, an empty text.
EMPTY_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"
SUMMARY = "SummaryInformation".encode("utf-16-le")  # saved by spreadsheets, which do calculate


def pages(data: bytes) -> list[Page]:
    options: dict[str, Any] = {"formatting_info": True, "ragged_rows": True}
    book: Any = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
    never_calculated = EMPTY_RESULT in data and SUMMARY not in data
    load = partial(_load, book, never_calculated)
    return [
        # In xlrd, `sheet_visible` marks the sheet that the workbook opens on.
        Page(page.name, bool(page.visibility), bool(page.sheet_visible), partial(load, page))
        for page in book.sheets()
    ]


def _load(book: Any, never_calculated: bool, page: Any, grid: Grid) -> None:
    for index in range(page.nrows):
        for column, cell in enumerate(page.row(index)):
            style = book.xf_list[cell.xf_index]
            value = _value(book, cell, style.format_key)
            if never_calculated and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                value = Unsaved()
            runs = page.rich_text_runlist_map.get((index, column), ())
            fonts = [style.font_index, *(font for _, font in runs if font < len(book.font_list))]
            struck = any(book.font_list[font].struck_out for font in fonts)
            grid.put(index + 1, column, value, struck=struck)
    grid.hidden.update(index + 1 for index, row in page.rowinfo_map.items() if row.hidden)
    for top, below, left, beyond in page.merged_cells:
        grid.merged.append((top + 1, left, below, beyond - 1))


def _value(book: Any, cell: Any, format_key: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    stated = getattr(book.format_map.get(format_key), "format_str", None)
    code = stated or BUILT_IN.get(format_key, "")
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return text_as_shown(cell.value, code)
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    return as_shown(cell.value, code, epoch)

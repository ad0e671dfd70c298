"""Reading xls, the format of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

import xlrd
from openpyxl.styles.numbers import is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.page import Grid, Page, as_shown

# xlrd shows no formulas. One that was never calculated is saved with this result, an empty text.
EMPTY_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"
DURATION_FORMAT = 46  # the built-in [h]:mm:ss


def pages(data: bytes) -> list[Page]:
    book: Any = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    load = partial(_load, book, Unsaved() if EMPTY_RESULT in data else None)
    return [
        # In xlrd, `sheet_visible` marks the sheet that the workbook opens on.
        Page(page.name, bool(page.visibility), bool(page.sheet_visible), partial(load, page))
        for page in book.sheets()
    ]


def _load(book: Any, empty_text: Unsaved | None, page: Any, grid: Grid) -> None:
    for index in range(page.nrows):
        for column, cell in enumerate(page.row(index)):
            is_empty_text = cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
            grid.put(index + 1, column, empty_text if is_empty_text else _value(book, cell))
    grid.hidden_rows.update(index + 1 for index, row in page.rowinfo_map.items() if row.hidden)
    for top, below, left, beyond in page.merged_cells:
        grid.merged.append((top + 1, left, below, beyond - 1))


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    format_key = book.xf_list[cell.xf_index].format_key
    number_format = getattr(book.format_map.get(format_key), "format_str", None) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return as_shown(int(cell.value) if cell.value.is_integer() else cell.value, number_format)
    is_duration = format_key == DURATION_FORMAT or is_timedelta_format(number_format)
    try:
        return from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH, is_duration)
    except (OverflowError, ValueError):
        return "#VALUE!"

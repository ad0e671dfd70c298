"""From a path or DataFrame to its sheets. The content, not the file's name, tells the format."""

import re
from pathlib import Path
from typing import Any

from ascmodel.errors import InputError, unknown
from ascmodel.files.sheets.delimited import text_sheets
from ascmodel.files.sheets.rows import Sheet, frame_sheet
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.sheets.workbooks import is_workbook, worksheets


def open_sheets(
    source: Any, megabytes: int, sheet: str | None = None, encoding: str | None = None
) -> list[Sheet]:
    """Every reading of a path or DataFrame; the caller finds the one that has its header."""
    if hasattr(source, "itertuples"):
        return [frame_sheet(source)]
    try:
        path = Path(source)
    except TypeError:
        raise InputError(f"expected a path or a DataFrame, not {type(source).__name__}") from None
    data = read_bytes(path, megabytes)
    if is_workbook(data):
        sheets = worksheets(data, str(path), megabytes)
        return sheets if sheet is None else [_chosen(sheets, sheet)]
    if sheet is not None:
        raise InputError(f"--sheet needs a workbook, and {path} is a text file")
    text = decode(data, str(path), encoding)
    if re.match(
        r"\s*(<(\?xml|!doctype|html|table|meta|head)\b|mime-version:)", text, re.IGNORECASE
    ):
        raise InputError(f"{path} is HTML or XML; open it in a spreadsheet and save it as xlsx")
    return text_sheets(text, str(path))


def _chosen(sheets: list[Sheet], title: str) -> Sheet:
    for sheet in sheets:
        if sheet.title == title:
            sheet.hidden, sheet.active = False, True
            return sheet
    raise unknown("sheet", title, [str(sheet.title) for sheet in sheets])

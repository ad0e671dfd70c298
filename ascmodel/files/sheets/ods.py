"""Reading ods, the format of LibreOffice. Equal rows and cells are stored once, with a count."""

import io
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from odfdo import Document

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.page import Grid, Page, as_shown

DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
ACTIVE = "//config:config-item[@config:name='ActiveTable']"


def pages(data: bytes) -> list[Page]:
    document: Any = Document(io.BytesIO(data))
    if "spreadsheet" not in document.mimetype:
        raise ValueError(f"it is of the type {document.mimetype}")
    tables = document.body.tables
    active = [table.name for table in tables[:1]]
    if "settings.xml" in document.parts:
        active += [item.text for item in document.get_part("settings").get_elements(ACTIVE)]
    load = partial(_load, _number_formats(document))
    return [
        Page(t.name, not document.get_table_displayed(t), t.name == active[-1], partial(load, t))
        for t in tables
    ]


def _number_formats(document: Any) -> dict[str, str]:
    """By cell style, the two formats that matter here, in Excel's spelling: 000 and [h]."""
    parts = [document.content, *([document.styles] if "styles.xml" in document.parts else [])]

    def found(path: str) -> list[Any]:
        return [element for part in parts for element in part.get_elements(path)]

    formats = {}
    for style in found("//number:time-style[@number:truncate-on-overflow='false']"):
        formats[style.get_attribute_string("style:name")] = "[h]"
    for digits in found("//number:number-style/number:number[@number:min-integer-digits > 1]"):
        width = min(int(digits.get_attribute_string("number:min-integer-digits")), 30)
        formats[digits.parent.get_attribute_string("style:name")] = "0" * width
    return {
        style.get_attribute_string("style:name"): formats[name]
        for style in found("//style:style[@style:data-style-name]")
        if (name := style.get_attribute_string("style:data-style-name")) in formats
    }


def _load(formats: dict[str, str], table: Any, grid: Grid) -> None:
    column_styles: list[str | None] = []
    for column in table.get_elements("descendant::table:table-column"):
        style = column.get_attribute_string("table:default-cell-style-name")
        column_styles += [style] * min(_count(column, "columns-repeated"), 16_384)
        if len(column_styles) > 16_384:
            break
    number = 1
    for row in table.get_elements("descendant::table:table-row"):
        runs, position = [], 0
        for cell in row.children:
            times = _count(cell, "columns-repeated")
            style = cell.get_attribute_string("table:style-name")
            if style is None and position < len(column_styles):
                style = column_styles[position]
            if (value := _value(cell, formats.get(style or "", ""))) not in (None, ""):
                runs.append((position, value, times))
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    grid.merged.append(
                        (number, position, number + height - 1, position + width - 1)
                    )
            position += times
        repeats = _count(row, "rows-repeated")
        hidden = row.get_attribute_string("table:visibility") in ("collapse", "filter")
        for each in range(number, number + repeats) if runs else ():
            for run in runs:
                grid.put(each, *run)
            if hidden:
                grid.hidden_rows.add(each)
        number += repeats


def _count(element: Any, what: str) -> int:
    return max(1, int(element.get_attribute_string(f"table:number-{what}") or 1))


def _value(cell: Any, number_format: str) -> Any:
    kind = cell.get_attribute_string("office:value-type")
    if kind == "time":
        return _time(cell.get_attribute_string("office:time-value"), number_format)
    value = cell.value
    if value is None or value == "":  # an error, or text that states no type
        paragraphs = cell.get_elements("text:p")
        if kind is None and not paragraphs and cell.get_attribute_string("table:formula"):
            return Unsaved()
        return "\n".join(paragraph.inner_text for paragraph in paragraphs)
    if type(value) is int:
        return as_shown(value, number_format)
    return float(value) if isinstance(value, Decimal) else value


def _time(written: str, number_format: str) -> Any:
    """A time of day or a duration. odfdo's own decoding misreads fractions of a second."""
    found = DURATION.fullmatch(written)
    if not found:
        return written
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    span = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
    if found[1] or span.days or number_format == "[h]":
        return -span if found[1] else span
    return (datetime.min + span).time()

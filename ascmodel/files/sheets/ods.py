"""Reading ods, the format of LibreOffice. Equal rows and cells are stored once, with a count."""

import io
import re
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from odfdo import Document

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.number_formats import as_shown
from ascmodel.files.sheets.ods_formats import code_of
from ascmodel.files.sheets.page import Grid, Page

DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
ACTIVE = "//config:config-item[@config:name='ActiveTable']"
STRUCK = (
    "//style:style[style:text-properties"
    "[@style:text-line-through-style != 'none' or @style:text-line-through-type != 'none']]"
)
DATA_STYLES = "//*[self::office:styles or self::office:automatic-styles]/number:*"
ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
DAY_ZERO = datetime(1899, 12, 30)


def pages(data: bytes) -> list[Page]:
    document: Any = Document(io.BytesIO(data))
    if "spreadsheet" not in document.mimetype:
        raise ValueError(f"it is of the type {document.mimetype}")
    tables = document.body.tables
    active = [table.name for table in tables[:1]]
    if "settings.xml" in document.parts:
        active += [item.text for item in document.get_part("settings").get_elements(ACTIVE)]
    load = partial(_load, *_styles(document))
    return [
        Page(t.name, not document.get_table_displayed(t), t.name == active[-1], partial(load, t))
        for t in tables
    ]


def _styles(document: Any) -> tuple[dict[str, str], set[str]]:
    """By cell style, its number format as Excel spells it; and the struck styles."""
    parts = [document.content]
    if "styles.xml" in document.parts:
        parts.insert(0, document.styles)  # of two styles with one name, the content's counts

    def found(path: str) -> list[Any]:
        return [element for part in parts for element in part.get_elements(path)]

    def name(style: Any, what: str = "name") -> str:
        return str(style.get_attribute_string(f"style:{what}"))

    data_styles = {name(style): style for style in found(DATA_STYLES)}
    formats: dict[str, str] = {}
    for style in found("//style:style[@style:family='table-cell']"):
        data_style = data_styles.get(name(style, "data-style-name"))
        if data_style is None:
            formats[name(style)] = formats.get(name(style, "parent-style-name"), "")
        else:
            formats[name(style)] = code_of(data_style, data_styles)
    return formats, set(map(name, found(STRUCK)))


def _load(formats: dict[str, str], struck: set[str], table: Any, grid: Grid) -> None:
    column_styles: list[str | None] = []
    for column in table.get_elements("descendant::table:table-column"):
        style = column.get_attribute_string("table:default-cell-style-name")
        column_styles += [style] * min(_count(column, "columns-repeated"), 16_384)
        if len(column_styles) > 16_384:
            break
    number = 1
    for row in table.get_elements("descendant::table:table-row"):
        runs = []
        position = 0
        for cell in row.children:
            times = _count(cell, "columns-repeated")
            style = cell.get_attribute_string("table:style-name")
            if style is None and position < len(column_styles):
                style = column_styles[position]
            if (value := _value(cell, formats.get(style or "", ""))) not in (None, ""):
                is_struck = bool(struck) and not struck.isdisjoint([style, *_span_styles(cell)])
                runs.append((position, value, times, is_struck))
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    last = number + height - 1, position + width - 1
                    grid.merged.append((number, position, *last))
            position += times
        repeats = _count(row, "rows-repeated")
        hidden = row.get_attribute_string("table:visibility") in ("collapse", "filter")
        if runs:  # empty rows may be repeated a million times
            for each in range(number, number + repeats):
                for run in runs:
                    grid.put(each, *run)
                if hidden:
                    grid.hidden.add(each)
        number += repeats


def _span_styles(cell: Any) -> list[str]:
    spans = cell.get_elements("text:p//text:span")
    return [span.get_attribute_string("text:style-name") for span in spans]


def _count(element: Any, what: str) -> int:
    return max(1, int(element.get_attribute_string(f"table:number-{what}") or 1))


def _value(cell: Any, number_format: str) -> Any:
    kind = cell.get_attribute_string("office:value-type")
    shown = "\n".join(_text(child) for child in cell.children if child.tag == "text:p")
    if cell.get_attribute_string("table:formula"):
        if ERROR.fullmatch(shown):  # its value may be saved as 0
            return shown if shown[0] == "#" else "#VALUE!"
        if shown in ("TRUE", "FALSE"):
            return shown == "TRUE"
        if kind is None and not cell.children:
            return Unsaved()
    if kind == "time":  # odfdo's own decoding misreads fractions of a second
        found = DURATION.fullmatch(cell.get_attribute_string("office:time-value"))
        if not found:
            return shown
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        days += (hours + (minutes + seconds / 60) / 60) / 24
        if found[1]:
            return as_shown(-days, "[h]:mm")
        return _as_time(days, number_format)
    if kind == "date":
        moment = datetime.fromisoformat(cell.get_attribute_string("office:date-value"))
        if moment.tzinfo or not DAY_ZERO <= moment < datetime(1901, 1, 1):
            return moment
        return _as_time((moment - DAY_ZERO) / timedelta(days=1), number_format)  # it has no date
    if kind in ("float", "percentage", "currency"):
        return as_shown(float(cell.value), number_format)
    if kind == "boolean" or not shown:
        return cell.value
    return shown


def _as_time(days: float, number_format: str) -> Any:
    """A value that the file calls a time, though its style may not say so."""
    shown = as_shown(days, number_format)
    if isinstance(shown, int | float):
        return as_shown(days, "h:mm")
    return shown


def _text(element: Any) -> str:
    """A paragraph's text, without the addresses of its links that odfdo would add."""
    inner = (_text(child) + (child.tail or "") for child in element.children)
    return str(element.text or "") + "".join(inner)

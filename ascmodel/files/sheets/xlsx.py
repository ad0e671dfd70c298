"""Reading xlsx.

openpyxl's fast mode hides merged cells, hidden rows and formulas, and drops rows that are out of
order; its full mode needs two loads. So this drives the worksheet parser that both are built on.
It also refuses a workbook over a fill or a colour, so the two styles that matter are read here.
"""

import io
import re
from functools import partial
from typing import Any, NamedTuple

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.functions import iterparse

from ascmodel.files.cells import Unsaved
from ascmodel.files.sheets.number_formats import BUILT_IN, as_shown, text_as_shown
from ascmodel.files.sheets.page import Grid, Page
from ascmodel.files.sheets.parts import Parts

CONTROL = re.compile("_x(00[01][0-9A-F])_")  # how Excel writes a carriage return, for one
TRUE = ("1", "true")


class Style(NamedTuple):
    number_format: str = ""
    struck: bool = False


class _StruckText(str):
    """Text of which a part, at least, is struck through."""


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
        elif element.get("t") == "inlineStr" and _is_struck(element):
            cell["value"] = _StruckText(cell["value"])
        return cell


class _Workbook:
    """What a workbook's sheets share."""

    def __init__(self, data: bytes) -> None:
        self.parts = Parts(data)
        name = self.parts.find("", "officedocument", ".main+xml", "xl/workbook.xml")
        if name is None:
            raise ValueError("it holds no workbook")
        self.name = name
        self.root = self.parts.xml(name)
        self.never_calculated = self.setting("calcPr", "fullCalcOnLoad") in TRUE
        self.epoch = WINDOWS_EPOCH
        if self.setting("workbookPr", "date1904") in TRUE:
            self.epoch = MAC_EPOCH
        self.styles = self._styles()
        self.strings = self._strings()

    def setting(self, tag: str, attribute: str) -> str:
        return next((each.get(attribute, "") for each in self.root.findall(f".//{{*}}{tag}")), "")

    def _styles(self) -> dict[int, Style]:
        name = self.parts.find(self.name, "styles", ".styles+xml", "xl/styles.xml")
        if name is None:
            return {}
        find = self.parts.xml(name).findall
        formats = dict(BUILT_IN)
        for each in find("{*}numFmts/{*}numFmt"):
            formats[int(each.get("numFmtId"))] = each.get("formatCode", "")
        struck = {at for at, font in enumerate(find("{*}fonts/{*}font")) if _is_struck(font)}
        styles = {}
        for at, each in enumerate(find("{*}cellXfs/{*}xf")):
            number_format = formats.get(int(each.get("numFmtId", 0)), "")
            styles[at] = Style(number_format, int(each.get("fontId", 0)) in struck)
        return styles

    def _strings(self) -> list[str]:
        usual = "xl/sharedStrings.xml"
        name = self.parts.find(self.name, "sharedstrings", ".sharedStrings+xml", usual)
        if name is None:
            return []
        strings: list[str] = []
        for _, item in iterparse(io.BytesIO(self.parts.read(name))):
            if item.tag.endswith("}si"):
                runs = [*item.findall("{*}t"), *item.findall("{*}r/{*}t")]
                text = "".join(run.text or "" for run in runs).replace("x005F_", "")
                if _is_struck(item):
                    text = _StruckText(text)
                strings.append(text)
                item.clear()
        return strings


def _is_struck(element: Any) -> bool:
    return any(line.get("val") not in ("0", "false") for line in element.findall(".//{*}strike"))


def pages(data: bytes) -> list[Page]:
    book = _Workbook(data)
    relationships = book.parts.relationships(book.name)
    active = int(book.setting("workbookView", "activeTab") or 0)
    found = []
    for at, sheet in enumerate(book.root.findall("{*}sheets/{*}sheet")):
        ids = [value for name, value in sheet.items() if name.endswith("}id")]
        for part in filter(None, map(relationships.get, ids)):
            if part.target in book.parts and part.kind != "chartsheet":
                hidden = sheet.get("state", "visible") != "visible"
                load = partial(_load, book, part.target)
                found.append(Page(sheet.get("name"), hidden, at == active, load))
    return found


def _load(book: _Workbook, part: str, grid: Grid) -> None:
    source: Any = io.BytesIO(book.parts.read(part))
    parser: Any = _Parser(source, book.strings, data_only=True)
    parser.never_calculated = book.never_calculated
    unstyled = Style()
    for _, cells in parser.parse():
        for cell in cells:
            value = cell["value"]
            style = book.styles.get(cell["style_id"], unstyled)
            struck = style.struck or isinstance(value, _StruckText)
            if type(value) in (int, float):
                value = as_shown(value, style.number_format, book.epoch)
            elif isinstance(value, str):
                value = CONTROL.sub(lambda found: chr(int(found[1], 16)), str(value))
                value = text_as_shown(value, style.number_format)
            grid.put(cell["row"], cell["column"] - 1, value, struck=struck)
    rows = parser.row_dimensions
    grid.hidden.update(int(at) for at in rows if rows[at].get("hidden") in TRUE)
    if parser.merged_cells:
        for area in parser.merged_cells.mergeCell:
            grid.merged.append((area.min_row, area.min_col - 1, area.max_row, area.max_col - 1))

"""Rows from CSV and TSV text, whose quotation marks do not always follow the rules."""

import csv
import io
import re
from collections.abc import Iterator

from ascmodel.errors import InputError
from ascmodel.files.sheets.rows import Row, Sheet
from ascmodel.files.writing import unescaped

SEPARATORS = ",;\t|，"


def text_sheets(text: str, name: str) -> list[Sheet]:
    """The text under each separator; the right one is that which yields a header."""
    return [Sheet(name, _rows(text, name, separator), separator) for separator in SEPARATORS]


def _rows(text: str, name: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(_mended(text, separator) if '"' in text else text, newline="")
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, [_bare(cell) if cell[:1] in "'=" else cell for cell in cells])
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: check the quotation marks ({error})") from None


def _bare(cell: str) -> str:
    """A cell without what keeps it text in a spreadsheet: an apostrophe, or ="007"."""
    return cell[2:-1] if re.fullmatch('="[^"]*"', cell) else unescaped(cell)


def _mended(text: str, separator: str) -> str:
    """Rewrite the cells that start with a quotation mark, so that a strict reader takes them."""
    inside = rf"[^{re.escape(separator)}\r\n]"
    quoted = '"(?:[^"]|"")*+"'
    if separator == "\t":  # what runs over both cells and lines is two stray marks, not one cell
        quoted = r'"(?:[^"\t]|"")*+"|"(?:[^"\r\n]|"")*+"'

    def mend(found: re.Match[str]) -> str:
        well_quoted, stray = found.groups()
        if well_quoted:
            return well_quoted  # without the padding after it
        if separator == "\t" or stray.count('"') % 2 == 0:  # as in: "urgent" box
            return '"' + stray.replace('"', '""') + '"'
        return stray

    return re.sub(rf'(?<!{inside}) *+(?:({quoted}) *+(?!{inside})|("{inside}*))', mend, text)

"""Rows of cells to CSV, TSV or xlsx, such that no text turns into a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ascmodel.files.atomic import replacing, write_text
from ascmodel.files.cells import letters

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")  # with the apostrophe, so that it can be undone


class Shown(NamedTuple):
    """A worksheet's cell that is centred, and has a number format such as hh:mm:ss."""

    value: Any
    format: str

    def __str__(self) -> str:
        return self.format  # as wide as what it shows


def escaped(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def unescaped(text: str) -> str:
    """Undo `escaped`."""
    return text[1:] if text[:1] == "'" and FORMULA.match(text, 1) else text


def to_csv(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """CSV text, in which text stays text."""
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(
        map(escaped, row) for row in rows
    )
    return out.getvalue()


def write_rows(path: Path, title: str, rows: Sequence[Sequence[Any]]) -> None:
    """Write rows in the format that the file's name asks for."""
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {title: rows})
    else:
        write_csv_text(path, to_csv(rows, "\t" if path.suffix.lower() == ".tsv" else ","))


def write_csv_text(path: Path, text: str) -> None:
    """Without the byte-order mark, Excel would misread any text beyond ASCII."""
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def write_workbook(
    path: Path,
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    lay_out: Callable[[Any], None] | None = None,
) -> None:
    """Write sheets whose first row is a header, which stays in view when scrolling and printing.

    `lay_out` sets up the pages of the first worksheet, once its columns have their widths.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes, page.print_title_rows = "A2", "1:1"
        sample = rows[:: 1 + len(rows) // 200]
        for at, column in enumerate(zip(header, *sample, strict=True)):
            page.column_dimensions[letters(at)].width = min(40, 3 + max(map(_width, column)))
        page.auto_filter.ref = f"A1:{letters(len(header) - 1)}{len(rows) + 1}"
        if lay_out and page is book.worksheets[0]:
            lay_out(page)
        names = [_cell(page, str(name)) for name in header]
        for cell in names:
            cell.font = Font(name="Calibri", size=11, bold=True)
        page.append(names)
        for row in rows:
            page.append([_cell(page, c) if _needs_care(c) else c for c in row])
    with replacing(path) as temporary:
        book.save(temporary)


def _width(cell: Any) -> int:
    shown = "" if cell is None else str(cell)[:40]
    return sum(1 if char.isascii() else 2 for char in shown)


def _needs_care(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.startswith(("=", "#")) or bool(NOT_XML.search(cell))
    return isinstance(cell, Shown)


def _cell(page: Any, content: str | Shown) -> Any:
    """A formatted cell; or text that is neither a formula nor an error, whatever it starts with."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, NamedStyle

    if isinstance(content, Shown):
        name = f"centred {content.format}"  # a named style is the quickest to assign
        if name not in page.parent.style_names:
            style = NamedStyle(name, DEFAULT_FONT, number_format=content.format)
            style.alignment = Alignment("center")
            page.parent.add_named_style(style)
        cell = WriteOnlyCell(page, content.value)
        cell.style = name
    else:
        cell = WriteOnlyCell(page, NOT_XML.sub(" ", content))
        cell.data_type, cell.quotePrefix = "s", content.startswith(("=", "#"))
    return cell

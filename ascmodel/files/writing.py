"""Writing a file so that it is whole or untouched, and rows so that no text becomes a formula."""

import csv
import io
import os
import re
import shutil
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ascmodel.errors import InputError
from ascmodel.files.cells import letters

PathLike = str | os.PathLike[str]
Rows = Sequence[Sequence[Any]]
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
MISREAD = re.compile(f"^[=#]|{NOT_XML.pattern}")  # as a formula or an error, or not at all
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")  # with the apostrophe, so that it can be undone


def check_target(
    path: PathLike, suffixes: Collection[str] = (), inputs: Collection[PathLike | None] = ()
) -> Path:
    """Refuse an output path that cannot work or that names an input, before work is spent on it."""
    path = Path(path)
    try:
        for source in filter(None, inputs):
            if path.exists() and Path(source).exists() and path.samefile(source):
                raise InputError(f"{path} is the input file; choose another output path")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    # Renaming over a file asks no permission of it. Root may write any file, hence the mode.
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(f"cannot write {path}: the file is read-only")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: the folder is read-only")
    return path


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` once the block succeeds."""
    target = check_target(path).resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}{Path(path).suffix.lower()}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    """Write text atomically, with the same line ends on every system."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding=encoding, newline="")


class Shown(NamedTuple):
    """A worksheet's cell that is centred, and has a number format such as hh:mm:ss."""

    value: Any
    format: str

    def __str__(self) -> str:
        return self.format  # as wide as what it shows


def escaped(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if isinstance(cell, str) and FORMULA.match(cell):
        return f"'{cell}"
    return cell


def unescaped(text: str) -> str:
    """Undo `escaped`."""
    if text.startswith("'") and FORMULA.match(text, 1):
        return text[1:]
    return text


def to_csv(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """CSV text, in which text stays text."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerows(map(escaped, row) for row in rows)
    return out.getvalue()


def write_rows(path: Path, title: str, rows: Rows) -> None:
    """Write rows in the format that the file's name asks for."""
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {title: rows})
    elif path.suffix.lower() == ".tsv":
        write_csv_text(path, to_csv(rows, "\t"))
    else:
        write_csv_text(path, to_csv(rows))


def write_csv_text(path: Path, text: str) -> None:
    """Without the byte-order mark, Excel would misread any text beyond ASCII."""
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    write_text(path, text, encoding)


def write_workbook(
    path: Path, sheets: Mapping[str, Rows], lay_out: Callable[[Any], None] | None = None
) -> None:
    """Write sheets whose first row is a header, which stays in view when scrolling and printing.

    `lay_out` sets up the pages of the first worksheet, once its columns have their widths.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = "A2"
        page.print_title_rows = "1:1"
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
    if cell is None:
        return 0
    shown = str(cell)[:40]
    wide = sum(not char.isascii() for char in shown)
    return len(shown) + wide


def _needs_care(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(MISREAD.search(cell))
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
        cell.data_type = "s"
        cell.quotePrefix = content.startswith(("=", "#"))
    return cell

"""From a path or DataFrame to its sheets. The content, not the file's name, tells the format."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any
from warnings import catch_warnings

from ascmodel.errors import InputError, unknown
from ascmodel.files.cells import Row, Sheet
from ascmodel.files.sheets.page import Grid, Page
from ascmodel.files.sheets.text import MEGABYTE, decode, delimited_rows, read_bytes

ZIP = b"PK\x03\x04"  # how xlsx and ods files begin
OLE = b"\xd0\xcf\x11\xe0"  # and xls files
MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|table|meta|head)\b|mime-version:)", re.IGNORECASE)
SEPARATORS = ",;\t|，"


def open_sheets(
    source: Any, megabytes: int, sheet: str | None = None, encoding: str | None = None
) -> list[Sheet]:
    """Every reading of a path or DataFrame; the caller finds the one that has its header."""
    if hasattr(source, "itertuples"):
        return [Sheet("the DataFrame", _frame_rows(source))]
    try:
        path = Path(source)
    except TypeError:
        raise InputError(f"expected a path or a DataFrame, not {type(source).__name__}") from None
    name = str(path)
    data = read_bytes(path, megabytes)
    if data.startswith((ZIP, OLE)):
        return _worksheets(data, name, megabytes, sheet)
    if sheet is not None:
        raise InputError(f"--sheet needs a workbook, and {name} is a text file")
    if MARKUP.match(text := decode(data, name, encoding)):
        raise InputError(f"{name} is HTML or XML; open it in a spreadsheet and save it as xlsx")
    return [Sheet(name, delimited_rows(text, name, each), each) for each in SEPARATORS]


def _frame_rows(frame: Any) -> Iterator[Row]:
    """A DataFrame's index counts as a column if it has a name."""
    labels = frame.index
    if any(name is not None and name not in frame.columns for name in labels.names):
        frame = frame.reset_index()
    for level in range(frame.columns.nlevels):
        yield Row("of names", list(frame.columns.get_level_values(level)))
    cells = frame.astype(object).where(frame.notna(), None)
    yield from map(Row, labels, cells.itertuples(index=False, name=None))


def _worksheets(data: bytes, name: str, megabytes: int, title: str | None) -> list[Sheet]:
    """A workbook's sheets, or the one of that title. Each is loaded when a row is asked for."""
    with _parsing(name):
        pages = import_module(f"{__package__}.{_kind(data, name, megabytes)}").pages(data)
    chosen = [page._replace(hidden=False, active=True) for page in pages if page.title == title]
    if title is not None and not chosen:
        raise unknown("sheet", title, [page.title for page in pages])

    def rows(page: Page, where: str) -> Iterator[Row]:
        grid = Grid(where, megabytes)
        with _parsing(name):
            page.load(grid)
        yield from grid.rows()

    named = ((page, f"{name} (sheet {page.title})") for page in chosen or pages)
    return [Sheet(where, rows(p, where), None, p.title, p.hidden, p.active) for p, where in named]


def _kind(data: bytes, name: str, megabytes: int) -> str:
    """The module that reads a workbook."""
    if data.startswith(OLE):
        return "xls"
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if sum(part.file_size for part in parts) > megabytes * MEGABYTE:
        raise InputError(f"{name} unpacks to more than the limit of {megabytes} MB")
    if any(part.filename == "content.xml" for part in parts):
        return "ods"
    return "xlsx"


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        with catch_warnings(action="ignore"):  # about styles, which play no part here
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        problem = f"{name} is not a readable xlsx, xls or ods workbook ({error})"
        raise InputError(f"{problem}; save it again as xlsx or CSV, without a password") from None

"""Workbooks: xlsx through openpyxl, xls through xlrd, and ods through odfdo."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from warnings import catch_warnings

from ascmodel.errors import InputError
from ascmodel.files.sheets.page import Grid, Page
from ascmodel.files.sheets.rows import Row, Sheet
from ascmodel.files.sheets.text import MEGABYTE

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLE))


def worksheets(data: bytes, name: str, megabytes: int) -> list[Sheet]:
    """A workbook's sheets. Each is loaded when its first row is asked for."""
    with _parsing(name, "xlsx or ods"):
        kind = "xls" if data.startswith(OLE) else _zipped_kind(data, name, megabytes)
    pages: Callable[[bytes], list[Page]] = import_module(f"{__package__}.{kind}").pages

    def sheet(page: Page) -> Sheet:
        where = f"{name} (sheet {page.title})"

        def rows() -> Iterator[Row]:
            grid = Grid(where, megabytes)
            with _parsing(name, kind):
                page.load(grid)
            yield from grid.rows()

        return Sheet(where, rows(), None, page.title, page.hidden, page.active)

    with _parsing(name, kind):
        return [sheet(page) for page in pages(data)]


def _zipped_kind(data: bytes, name: str, megabytes: int) -> str:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > megabytes * MEGABYTE:
        raise InputError(f"{name} unpacks to more than the limit of {megabytes} MB")
    return "ods" if "content.xml" in archive.namelist() else "xlsx"


@contextmanager
def _parsing(name: str, kind: str) -> Iterator[None]:
    try:
        with catch_warnings(action="ignore"):  # about styles, which play no part here
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        raise InputError(
            f"{name} is not a readable {kind} workbook ({error}); "
            "save it again as xlsx or CSV, without a password"
        ) from None

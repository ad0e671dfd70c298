"""Text files: from bytes in whichever encoding to text, and from text to rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ascmodel.errors import InputError, log, option
from ascmodel.files.cells import Row
from ascmodel.files.vocabulary import CHINESE, simplified
from ascmodel.files.writing import unescaped

MEGABYTE = 1_000_000
KEPT_AS_TEXT = re.compile('="([^"]*)"')  # so that a spreadsheet leaves 007 as it is
MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-8": (codecs.BOM_UTF8,),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_bytes(path: Path, megabytes: int) -> bytes:
    """A file's content, unless it is empty or too large."""
    try:
        with path.open("rb") as file:
            data = file.read(megabytes * MEGABYTE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > megabytes * MEGABYTE:
        raise InputError(f"{path} is larger than the limit of {megabytes} MB")
    if not data.strip():
        raise InputError(f"{path} is empty")
    return data


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Decode as told, or else as UTF-8, UTF-16, GBK, Big5 or Windows-1252."""
    encoding = encoding or _guess(data, name)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{option('encoding')}: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        fix = "save it as UTF-8, or give --encoding"
        raise InputError(f"{name} is not {encoding} text ({error}); {fix}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # byte-order mark; old end-of-file marks
    if "\0" in text:
        raise InputError(f"{name} is not a text file; save it as CSV or xlsx")
    return text


def _guess(data: bytes, name: str) -> str:
    for encoding, marks in MARKS.items():
        if data.startswith(marks):
            return encoding
    start = data.rstrip(b"\0")[:4000]
    if start.count(0) > len(start) / 10:
        if start[1::2].count(0) > start[::2].count(0):
            return "utf-16-le"
        return "utf-16-be"
    text = data.decode("utf-8", "surrogateescape")
    invalid = len(text) - len(data.decode("utf-8", "ignore"))
    valid = len(text) - len(data.decode("ascii", "ignore")) - invalid
    if valid >= 3 * invalid:  # UTF-8, perhaps with a stray byte that decoding will point out
        return "utf-8"
    # Big5 often decodes as GBK too, so only a word of a work list can tell them apart.
    texts = (data[:100_000].decode(each, "replace") for each in ("cp950", "gb18030"))
    big5, gbk = (CHINESE.search(simplified(each)) for each in texts)
    if big5 and not gbk:
        encoding = "cp950"
    elif _looks_chinese(data):
        encoding = "gb18030"
    else:
        encoding = "cp1252"
    notice = "%s is not UTF-8, so it is read as %s; if ids look wrong, give --encoding"
    log.warning(notice, name, encoding)
    return encoding


def _looks_chinese(data: bytes) -> bool:
    """Western text often decodes as GBK too, but then to rare characters."""
    try:
        wide = [c.encode("gb18030") for c in set(data.decode("gb18030")) if not c.isascii()]
    except UnicodeError:
        return False
    common = sum(0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1 for code in wide)
    return 2 * common >= len(wide)


def delimited_rows(text: str, name: str, separator: str) -> Iterator[Row]:
    """The rows of CSV or TSV text, whose quotation marks do not always follow the rules."""
    if '"' in text:
        text = _mended(text, separator)
    lines = io.StringIO(text, newline="")
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, list(map(_as_typed, cells)))
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: check the quotation marks ({error})") from None


def _as_typed(cell: str) -> str:
    if found := KEPT_AS_TEXT.fullmatch(cell):
        return found[1]
    return unescaped(cell)


def _mended(text: str, separator: str) -> str:
    """Rewrite the cells that start with a quotation mark, so that a strict reader takes them."""
    inside = rf"[^{re.escape(separator)}\r\n]"
    quoted = '"(?:[^"]|"")*+"'
    if separator == "\t":  # what runs over both cells and lines is two stray marks, not one cell
        quoted = r'"(?:[^"\t]|"")*+"|"(?:[^"\r\n]|"")*+"'

    def mend(found: re.Match[str]) -> str:
        well_quoted, stray = found.groups()
        if stray and (separator == "\t" or stray.count('"') % 2 == 0):  # as in: "urgent" box
            return '"' + stray.replace('"', '""') + '"'
        return well_quoted or stray  # without the padding after it

    return re.sub(rf'(?<!{inside}) *+(?:({quoted}) *+(?!{inside})|("{inside}*))', mend, text)

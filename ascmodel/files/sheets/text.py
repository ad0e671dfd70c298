"""From a file's bytes to its text, whichever encoding it was saved in."""

import codecs
import logging
from pathlib import Path

from ascmodel.errors import InputError, option
from ascmodel.files.vocabulary import CHINESE, simplified

MEGABYTE = 1_000_000
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
        raise InputError(
            f"{name} is not {encoding} text ({error}); save it as UTF-8, or give --encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # byte-order mark; old end-of-file marks
    if "\0" in text:
        raise InputError(f"{name} is not a text file; save it as CSV or xlsx")
    return text


def _guess(data: bytes, name: str) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data.rstrip(b"\0")[:4000]
    if start.count(0) > len(start) / 10:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    text = data.decode("utf-8", "surrogateescape")
    invalid = len(text) - len(data.decode("utf-8", "ignore"))
    valid = len(text) - len(data.decode("ascii", "ignore")) - invalid
    if valid >= 3 * invalid:  # UTF-8, perhaps with a stray byte that decoding will point out
        return "utf-8"
    encoding = "cp950" if _looks_big5(data) else "gb18030" if _looks_chinese(data) else "cp1252"
    notice = "%s is not UTF-8, so it is read as %s; if ids look wrong, give --encoding"
    logging.getLogger("ascmodel").warning(notice, name, encoding)
    return encoding


def _looks_big5(data: bytes) -> bool:
    """Big5 often decodes as GBK too, so only a word of a work list can tell them apart."""
    found = [
        bool(CHINESE.search(simplified(data[:100_000].decode(encoding, "replace"))))
        for encoding in ("cp950", "gb18030")
    ]
    return found == [True, False]


def _looks_chinese(data: bytes) -> bool:
    """Western text often decodes as GBK too, but then to rare characters."""
    try:
        wide = [c.encode("gb18030") for c in set(data.decode("gb18030")) if not c.isascii()]
    except UnicodeError:
        return False
    common = sum(0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1 for code in wide)
    return 2 * common >= len(wide)

"""The patterns of --split, such as {block}.{bay} or {block:2}{bay:2}."""

import re
import unicodedata
from typing import Any

from ascmodel.errors import InputError, option
from ascmodel.files.cells import text

PART = re.compile(r"\{([^{}:]+)(?::([1-9]\d{0,2}))?\}")


class SplitPattern:
    """No part holds a separator, and between two separators only one part may lack a width.

    So a cell can be cut in one way only, and matching takes time in proportion to its length.
    """

    def __init__(self, written: str) -> None:
        pieces = PART.split(unicodedata.normalize("NFKC", written))
        literals, widths = pieces[::3], pieces[2::3]
        self.written, self.parts = written, [name.strip() for name in pieces[1::3]]
        shape = PART.sub(lambda part: "" if part[2] else "{}", written)
        if not widths or len(set(self.parts)) < len(widths) or re.search("[{}]", "".join(literals)):
            raise InputError(
                f"{option('split')}: {written!r} is not a pattern of differently named parts, "
                "such as {block}.{bay}.{row} or {block:2}{bay:2}{row:2}"
            )
        if "{}{}" in shape:
            raise InputError(
                f"{option('split')}: in {written!r}, parts with nothing between them need a width, "
                "as in {bay:2}"
            )
        separators = [re.escape(each) for each in dict.fromkeys(literals[1:]) if each]
        char = f"(?:(?!{'|'.join(separators)}).)" if separators else "."
        self.regex = re.compile(
            re.escape(literals[0])
            + "".join(
                f"({char}{{{width or '1,'}}}){re.escape(literal)}"
                for width, literal in zip(widths, literals[1:], strict=True)
            )
        )

    def cut(self, cell: Any) -> dict[str, str]:
        """A cell's parts by name."""
        found = self.regex.fullmatch(unicodedata.normalize("NFKC", text(cell)))
        if not found:
            raise ValueError(f"does not fit {self.written}")
        return dict(zip(self.parts, found.groups(), strict=True))

"""How a published file differs from the one that the code now makes.

The tolerances let another processor or system pass: numbers may differ in their last digits, and
a line in a picture may move by a pixel.
"""

import csv
import math
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageSequence
from scipy import ndimage

RELATIVE = 1e-7  # for numbers, which are stored to ten digits
ABSOLUTE = 1e-10
# How many pixels may be off by more than so many shades of 255. The first catches a small mark,
# and the second a faint change over an area, such as a heat map's cell.
STRAY_PIXELS = {60: 4, 6: 2_000}
PDF_DPI = 150

Rows = list[list[str]]


def difference(published: Path, made: Path, varies: Any = None) -> str | None:
    """The first difference, in words. `varies` is the file's entry of that name in the manifest."""
    if published.read_bytes() == made.read_bytes():
        return None
    try:
        if made.suffix in (".csv", ".tex"):
            return next(_in_rows(_rows(published), _rows(made), varies), None)
        if made.suffix in (".png", ".gif", ".pdf"):
            return next(_in_pictures(published, made, bool(varies)), None)
    except (OSError, ValueError, RuntimeError, csv.Error) as error:
        return f"cannot be read ({error})"
    if varies:
        return None
    return "its content differs"


def _rows(path: Path) -> Rows:
    with path.open(encoding="utf-8-sig", newline="") as file:
        if path.suffix == ".csv":
            return list(csv.reader(file))
        lines = file.read().splitlines()
    # The rules of a tabular are left out, so that its rows are numbered as the CSV file's are.
    rows = [line.removesuffix(r"\\") for line in lines if line.endswith(r"\\")]
    if len(lines) != len(rows) + 5:
        raise ValueError("it is not a tabular with three rules")
    return [[cell.strip() for cell in re.split(r"(?<!\\)&", row)] for row in rows]


def _in_rows(published: Rows, made: Rows, varies: Any) -> Iterator[str]:
    header = made[0]
    if published[:1] != [header]:
        yield f"its columns are not {', '.join(header)}"
    elif varies == "all":
        return
    elif len(published) != len(made):
        yield f"it has {len(published) - 1} rows, and the code makes {len(made) - 1}"
    else:
        marked = varies or {"columns": []}
        columns = {_bare(name) for name in marked["columns"]}
        rows = set(marked.get("rows", range(len(made))))
        for row, (old, new) in enumerate(zip(published[1:], made[1:], strict=True)):
            for name, was, now in zip_longest(header, old, new, fillvalue="(nothing)"):
                if not _same_cell(was, now) and not (row in rows and _bare(name) in columns):
                    yield f"row {row + 1} has {name} {was!r}, and the code makes {now!r}"


def _bare(name: str) -> str:
    """A column's name without what CSV or LaTeX adds to escape it."""
    return re.sub(r"\\text[a-z]+|\W", "", name)


def _same_cell(was: str, now: str) -> bool:
    try:
        return was == now or math.isclose(
            float(was), float(now), rel_tol=RELATIVE, abs_tol=ABSOLUTE
        )
    except ValueError:
        return False


def _in_pictures(published: Path, made: Path, varies: bool) -> Iterator[str]:
    old, old_words = _picture(published)
    new, new_words = _picture(made)
    if [frame.shape for frame in old] != [frame.shape for frame in new]:
        yield "its size or its number of frames differs"
    elif not varies:
        for was, now in zip_longest(old_words, new_words, fillvalue="(nothing)"):
            if was != now:
                yield f"it reads {was!r} where the code writes {now!r}"
        for before, after in zip(old, new, strict=True):
            off = np.maximum(_shades_off(before, after), _shades_off(after, before))
            for shades, allowed in STRAY_PIXELS.items():
                if (pixels := int((off > shades).sum())) > allowed:
                    yield f"{pixels:,} pixels differ from the picture that the code draws"


def _picture(path: Path) -> tuple[list[Any], list[str]]:
    """A picture's frames or pages as arrays, and the words of a PDF file."""
    if path.suffix != ".pdf":
        with Image.open(path) as image:
            return [_array(frame) for frame in ImageSequence.Iterator(image)], []
    import pypdfium2

    pages = list(pypdfium2.PdfDocument(path.read_bytes()))
    words = [word for page in pages for word in page.get_textpage().get_text_bounded().split()]
    return [_array(page.render(PDF_DPI / 72).to_pil()) for page in pages], words


def _array(image: Image.Image) -> Any:
    return np.asarray(image.convert("RGB"), np.int16)


def _shades_off(one: Any, other: Any) -> Any:
    """By pixel, how far one picture's colour is from those that the other has within a pixel."""
    darkest = ndimage.minimum_filter(other, (3, 3, 1))
    lightest = ndimage.maximum_filter(other, (3, 3, 1))
    return np.maximum(darkest - one, one - lightest).max(axis=2)

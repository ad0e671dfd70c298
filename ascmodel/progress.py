"""Progress on standard error: a bar on a terminal, and a plain line now and then in a log."""

import math
import sys
from typing import Any

from tqdm import tqdm

FIRST_LINE, LONGEST_SILENCE = 5, 60  # seconds


class _Lines(tqdm):  # type: ignore[type-arg]
    """Prints whole lines, ever more rarely, where a bar would redraw itself."""

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        if msg is None:  # otherwise tqdm wants to erase the bar
            print(self, file=sys.stderr, flush=True)
            self.mininterval: float = min(2 * self.mininterval, LONGEST_SILENCE)


def progress_bar(label: str, total: float, shown: bool) -> Any:
    """A tqdm bar that appears only once the work proves long. A total may be infinite."""
    options: dict[str, Any] = {"desc": label, "disable": not shown, "leave": False}
    percentage = meter = ""
    if 0 < total < math.inf:
        options["total"] = total
        percentage = "{percentage:3.0f}% "
        meter = "|{bar}| "
    if shown and sys.stderr and sys.stderr.isatty():
        layout = "{desc} " + percentage + meter + "{elapsed}{postfix}"
        return tqdm(bar_format=layout, delay=1, **options)
    layout = "{desc} " + percentage + "after {elapsed}{postfix}"
    pace: dict[str, Any] = {"delay": FIRST_LINE, "mininterval": FIRST_LINE, "miniters": 0}
    return _Lines(bar_format=layout, **pace, **options)

"""Showing computed sentences, captions and source code in a notebook."""

import inspect
import re
from collections.abc import Callable
from typing import Any

KINDS = {"fig": "Figure", "table": "Table"}


class _Prose(str):
    """Markdown with a plain-text form too, so that nbval compares it."""

    def _repr_markdown_(self) -> str:
        return str(self)


def show(text: str, place: str | None = None) -> None:
    """Show Markdown. Whatever was shown before under the name `place` changes to it."""
    lines = [line.strip() for line in text.strip().splitlines()]
    _display(_Prose("\n".join(lines)), place)


def show_figure(figure: Any) -> None:
    """Show a figure now, and not again at the end of the cell."""
    import matplotlib.pyplot as plt

    _display(figure)
    plt.close(figure)


def show_caption(name: str, caption: str) -> None:
    """Show a caption. That of `fig09_generations` opens with "Figure 9"."""
    text = one_line(caption)
    if numbered := re.match(r"(fig|table)(\d+)_", name):
        text = f"**{KINDS[numbered[1]]} {int(numbered[2])}.** {text}"
    show(text)


def show_code(*functions: Callable[..., Any]) -> None:
    """Show functions of one module as the package has them, under a link to its file."""
    file = functions[0].__module__.replace(".", "/") + ".py"
    code = "\n\n".join(inspect.getsource(function) for function in functions)
    _display(_Prose(f"From [`{file}`](../{file}):\n\n```python\n{code}```"))


def one_line(text: str) -> str:
    return " ".join(text.split())


def _display(shown: Any, place: str | None = None) -> None:
    from IPython.display import display

    display(shown, display_id=place)

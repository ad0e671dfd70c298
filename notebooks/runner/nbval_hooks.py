"""pytest hooks under which nbval sees the outputs that `reproduce` stores."""

from typing import Any

from IPython.core.displayhook import DisplayHook


def pytest_collectstart(collector: Any) -> None:
    """Ignore progress bars."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)


def pytest_itemcollected(item: Any) -> None:
    """Let a closing semicolon hide a cell's value, which it does not do under nbval."""
    if hasattr(item, "cell") and DisplayHook.semicolon_at_end_of_expression(item.cell.source):
        item.cell.source += "\npass"

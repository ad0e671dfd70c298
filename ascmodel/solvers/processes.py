"""Ending what a process has started: solvers and workers outlive a parent that is killed."""

from contextlib import suppress

import psutil


def end_descendants(pid: int, *, gently: bool = False) -> None:
    """Kill a process's children, and theirs; `gently`, they may still clear up after themselves."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.terminate() if gently else descendant.kill()

"""Scheduling twin stacking cranes that relay containers through a handshake bay.

The names below are the public API. Each loads on first use, so that importing stays quick.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "Block": "domain",
    "Instance": "domain",
    "Task": "domain",
    "DeadlockError": "errors",
    "InputError": "errors",
    "Move": "schedule",
    "Schedule": "schedule",
    "Result": "result",
    "check": "checker",
    "crane_path": "paths",
    "generate": "generator",
    "evaluate": "solving",
    "export_lp": "solving",
    "lower_bound": "solving",
    "solve": "solving",
    "sweep": "solving",
    "read_schedule": "files",
    "read_tasks": "files",
    "write_schedule": "files",
    "write_tasks": "files",
    "animate": "plots",
    "plot_gantt": "plots",
    "plot_trajectories": "plots",
    "run_grid": "batch",
    "Study": "study",
    "reproduce": "study",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ascmodel' has no attribute {name!r}")
    return getattr(import_module(f"ascmodel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

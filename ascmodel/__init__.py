"""Scheduling twin stacking cranes that relay containers through a handshake bay.

The names below are the public API. Each loads on first use, so that importing stays quick.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ascmodel.moved import MovedModules

if TYPE_CHECKING:
    from ascmodel.batch import run_grid as run_grid
    from ascmodel.errors import DeadlockError as DeadlockError
    from ascmodel.errors import InputError as InputError
    from ascmodel.errors import NotebookError as NotebookError
    from ascmodel.files import read_schedule as read_schedule
    from ascmodel.files import read_tasks as read_tasks
    from ascmodel.files import write_schedule as write_schedule
    from ascmodel.files import write_tasks as write_tasks
    from ascmodel.model.block import Block as Block
    from ascmodel.model.checker import check as check
    from ascmodel.model.generator import generate as generate
    from ascmodel.model.instance import Instance as Instance
    from ascmodel.model.paths import crane_path as crane_path
    from ascmodel.model.result import Result as Result
    from ascmodel.model.schedule import Move as Move
    from ascmodel.model.schedule import Schedule as Schedule
    from ascmodel.model.task import Task as Task
    from ascmodel.plots import animate as animate
    from ascmodel.plots import plot_gantt as plot_gantt
    from ascmodel.plots import plot_trajectories as plot_trajectories
    from ascmodel.solving import evaluate as evaluate
    from ascmodel.solving import export_lp as export_lp
    from ascmodel.solving import lower_bound as lower_bound
    from ascmodel.solving import solve as solve
    from ascmodel.solving import sweep as sweep
    from ascmodel.study import Study as Study
    from ascmodel.study import reproduce as reproduce

__version__ = "1.1.0"

_HOMES = {
    "errors": ("DeadlockError", "InputError", "NotebookError"),
    "model.block": ("Block",),
    "model.checker": ("check",),
    "model.generator": ("generate",),
    "model.instance": ("Instance",),
    "model.paths": ("crane_path",),
    "model.result": ("Result",),
    "model.schedule": ("Move", "Schedule"),
    "model.task": ("Task",),
    "solving": ("evaluate", "export_lp", "lower_bound", "solve", "sweep"),
    "files": ("read_schedule", "read_tasks", "write_schedule", "write_tasks"),
    "plots": ("animate", "plot_gantt", "plot_trajectories"),
    "batch": ("run_grid",),
    "study": ("Study", "reproduce"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ascmodel.{home}"), name)
    raise AttributeError(f"module 'ascmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

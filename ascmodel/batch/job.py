"""One run of a grid, and the store of finished runs."""

import hashlib
import pickle
import sys
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from ascmodel.errors import InputError
from ascmodel.files.writing import PathLike, replacing
from ascmodel.model import Instance
from ascmodel.solving import solve

Run = dict[str, Any]
FOLDERS = ("batch", "ga", "milp", "model", "search", "solvers")
SOURCES = ("*.py", *(f"{folder}/**/*.py" for folder in FOLDERS))
LIBRARIES = ("numba", "numpy", "scipy", "deap", "pyomo", "highspy")


@cache
def fingerprint() -> str:
    """A hash of all the code and library versions that can affect a run."""
    package = Path(__file__).parents[1]
    sources = [path for part in SOURCES for path in package.glob(part)]
    texts = sorted(path.read_text(encoding="utf-8") for path in sources)
    facts = [texts, [version(name) for name in LIBRARIES], sys.version_info[:2]]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def digest(instance: Instance) -> str:
    """A hash of an instance's tasks, with all their attributes, and block."""
    return hashlib.sha256(repr((instance.tasks, instance.block)).encode()).hexdigest()


def is_plain(value: Any) -> bool:
    """Whether its `repr` says all about a value."""
    return isinstance(value, str | int | float | None)


def own_solver(options: dict[str, Any]) -> type | None:
    """The class of a solver that the user registered with Pyomo, which a worker has never seen."""
    if options.get("solver", "highs") == "highs":
        return None
    from pyomo.environ import SolverFactory

    name = options["solver"]
    found = SolverFactory.get_class(name) if name in SolverFactory else None
    return found if found and not found.__module__.startswith("pyomo.") else None


class Job(NamedTuple):
    """A call to `solve`, and the fingerprint of the code that asked for it."""

    instance: Instance
    options: dict[str, Any]
    keep: bool
    code: str
    solver: type | None = None

    def key(self) -> str | None:
        """Its name in the store; None if an option, such as a function, has no stable name."""
        if self.solver or not all(map(is_plain, self.options.values())):
            return None
        facts = (digest(self.instance), sorted(self.options.items()), self.keep, self.code)
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def anonymous(self) -> "Job":
        """Without the name and the file's other columns, which no worker or saved run needs."""
        return self._replace(instance=_renamed(self.instance, "tasks", None))

    def named(self, row: Run) -> Run:
        """A finished row, with this instance's name and other columns back in its Result."""
        if not self.keep:
            return row
        result, mine = row["result"], (self.instance.name, self.instance.source)
        if schedule := result.schedule:
            schedule = replace(schedule, instance=_renamed(schedule.instance, *mine))
        instance = _renamed(result.instance, *mine)
        return row | {"result": replace(result, instance=instance, schedule=schedule)}


def _renamed(instance: Instance, name: str, source: Any) -> Instance:
    renamed = copy(instance)  # the tasks need no second check
    vars(renamed).update(name=name, source=source)
    return renamed


def run(numbered: tuple[int, Job]) -> tuple[int, Run]:
    """Do a job, here or on a worker. A solver's error is raised, so it never becomes a row."""
    number, job = numbered
    if job.code != fingerprint():
        fix = "restart the kernel or the workers, from one installation"
        raise InputError(f"a worker has other code or library versions than this process; {fix}")
    if job.solver:
        from pyomo.environ import SolverFactory

        SolverFactory.register(job.options["solver"])(job.solver)
    result = solve(job.instance, **job.options)
    if result.interrupted:
        raise KeyboardInterrupt
    row = result.metrics() | result.details
    if result.schedule and job.instance.block.handshake == "best":
        row["best_handshake"] = result.schedule.block.handshake
    return number, row | ({"result": result} if job.keep else {})


class Store:
    """Finished runs, a file each. A folder that cannot be written only costs the resuming."""

    def __init__(self, folder: PathLike | bool) -> None:
        is_off = isinstance(folder, bool) or folder == "off"
        self.folder = None if is_off else Path(str(folder)).absolute()

    def get(self, key: str | None) -> Run | None:
        with suppress(Exception):  # missing or damaged: run it again
            return pickle.loads((self.folder / key).read_bytes()) if self.folder and key else None
        return None

    def put(self, key: str | None, row: Run) -> None:
        if not (self.folder and key):
            return
        try:
            if not self.folder.exists():
                self.folder.mkdir(parents=True, exist_ok=True)
                (self.folder / ".gitignore").write_text("*\n")
            with replacing(self.folder / key) as temporary:
                temporary.write_bytes(pickle.dumps(row))
        except (OSError, InputError) as error:
            print(f"runs will not be saved: {error}", file=sys.stderr)
            self.folder = None

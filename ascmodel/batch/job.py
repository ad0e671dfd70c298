"""One run of a grid, and the store of finished runs."""

import hashlib
import pickle
import sys
from copy import copy
from dataclasses import replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

from ascmodel.errors import InputError
from ascmodel.files.writing import PathLike, replacing
from ascmodel.model import Instance
from ascmodel.solving import solve

Run = dict[str, Any]
NOT_IN_A_RUN = ("files", "plots", "study", "compendium")  # of the package's folders
LIBRARIES = ("numba", "numpy", "scipy", "deap", "pyomo", "highspy")
SOLVER_PACKAGES = {"cplex": "cplex", "gurobi": "gurobipy", "scip": "pyscipopt"}


@cache
def fingerprint() -> str:
    """A hash of all the code and library versions that can affect a run."""
    package = Path(__file__).parents[1]
    sources = list(package.glob("*.py"))
    for folder in package.iterdir():
        if folder.is_dir() and folder.name not in NOT_IN_A_RUN:
            sources += folder.rglob("*.py")
    texts = sorted(path.read_text(encoding="utf-8") for path in sources)
    facts = [texts, [version(name) for name in LIBRARIES], sys.version_info[:2]]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def solver_version(options: dict[str, Any]) -> str | None:
    """The version of the optional package that a run's MILP solver comes in."""
    family, _, _ = str(options.get("solver")).partition("_")
    if family not in SOLVER_PACKAGES:
        return None
    return _installed(SOLVER_PACKAGES[family])


@cache
def _installed(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None


def digest(instance: Instance) -> str:
    """A hash of an instance's tasks, with all their attributes, and block."""
    return hashlib.sha256(repr((instance.tasks, instance.block)).encode()).hexdigest()


def is_plain(value: Any) -> bool:
    """Whether its `repr` says all about a value."""
    if isinstance(value, dict):
        return all(map(is_plain, [*value, *value.values()]))
    return isinstance(value, str | int | float | None)


def own_solver(options: dict[str, Any]) -> type | None:
    """The class of a solver that the user registered with Pyomo, which a worker has never seen."""
    if options.get("method") != "milp" or options.get("solver", "highs") == "highs":
        return None
    from pyomo.environ import SolverFactory

    name = options["solver"]
    if name not in SolverFactory:
        return None
    found: type = SolverFactory.get_class(name)
    if found.__module__.startswith("pyomo."):
        return None
    return found


class Job(NamedTuple):
    """A call to `solve`, and the fingerprint of the code that asked for it."""

    instance: Instance
    options: dict[str, Any]
    keep: bool
    code: str
    solver: type | None = None

    @property
    def is_plain(self) -> bool:
        """Whether it holds nothing but the package's code and values that print in full."""
        return not self.solver and all(map(is_plain, self.options.values()))

    def key(self) -> str | None:
        """Its name in the store. A function has none: no name could follow all that it calls."""
        if not self.is_plain:
            return None
        asked = digest(self.instance), sorted(self.options.items()), self.keep
        facts = asked, self.code, solver_version(self.options)
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def anonymous(self) -> "Job":
        """Without the name and the file's other columns, which no worker or saved run needs."""
        return self._replace(instance=_renamed(self.instance, "tasks", None))

    def named(self, row: Run) -> Run:
        """A finished row, with this instance's name and other columns back in its Result."""
        if not self.keep:
            return row
        result = row["result"]
        mine = self.instance.name, self.instance.source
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
    if job.solver:
        from pyomo.environ import SolverFactory

        SolverFactory.register(job.options["solver"])(job.solver)
    result = solve(job.instance, **job.options)
    if result.interrupted:
        raise KeyboardInterrupt
    row = result.metrics() | result.details
    if result.schedule and job.instance.block.handshake == "best":
        row["best_handshake"] = result.schedule.block.handshake
    if job.keep:
        row["result"] = result
    return number, row


class Store:
    """Finished runs, a file each. A folder that cannot be written only costs the resuming."""

    def __init__(self, folder: PathLike | bool) -> None:
        self.folder: Path | None = None
        if not isinstance(folder, bool) and folder != "off":
            self.folder = Path(folder).absolute()

    def get(self, key: str | None) -> Run | None:
        if not (self.folder and key):
            return None
        try:
            row: Run = pickle.loads((self.folder / key).read_bytes())
        except Exception:  # missing or damaged: run it again
            return None
        return row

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

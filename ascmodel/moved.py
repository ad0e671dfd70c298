"""Where earlier releases kept their classes. A pickle names a class by its module of the time."""

from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "ascmodel.checker": "ascmodel.model.checker",
    "ascmodel.domain": "ascmodel.model.instance",
    "ascmodel.generator": "ascmodel.model.generator",
    "ascmodel.paths": "ascmodel.model.paths",
    "ascmodel.result": "ascmodel.model.result",
    "ascmodel.schedule": "ascmodel.model.schedule",
    "ascmodel.task": "ascmodel.model.task",
    # Copies of release 1.1's notebooks import these.
    "ascmodel.solvers.bounds": "ascmodel.search.bounds",
    "ascmodel.solvers.ga": "ascmodel.ga",
    "ascmodel.solvers.kinds": "ascmodel.search.kinds",
    "ascmodel.solvers.milp": "ascmodel.milp",
}


class MovedModules(MetaPathFinder, Loader):
    """Lets an old name be imported, as a module with all the names of the new one."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(MOVED[module.__name__]))
        vars(module).update({name: names[name] for name in names if not name.startswith("__")})

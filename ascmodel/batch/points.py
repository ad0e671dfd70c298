"""From a grid's axes to its points, each the options of one run, and to their labels."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

from ascmodel.batch.job import is_plain
from ascmodel.errors import InputError, unknown
from ascmodel.files.tasks import READING_OPTIONS
from ascmodel.flags import FORMS
from ascmodel.model.block import BLOCK_OPTIONS
from ascmodel.solvers import options_of, own

Point = dict[str, Any]
OF_INSTANCE = (*BLOCK_OPTIONS, *READING_OPTIONS)
SHARED = (  # the arguments of `solve` that are no method's own
    "method",
    "objective",
    "seed",
    "time_limit",
    "makespan_weight",
    "keep",
    "now",
    "follow",
    "notice",
    "forecast",
)


def points_of(axes: dict[str, Any], settings: list[Mapping[str, Any]]) -> list[Point]:
    """Each distinct combination, without the options that its method does not have."""
    values = {name: _values(name, given) for name, given in axes.items()}
    every = [
        dict(zip(values, combination, strict=True)) | dict(setting)
        for setting in _values("settings", settings)
        for combination in product(*values.values())
    ]
    taken = [_taken(point) for point in every]
    valid = {*SHARED, *OF_INSTANCE}.union(*taken)
    windowed = "dynamic" in values.get("handshake", ())
    distinct: dict[tuple[Any, ...], Point] = {}
    for point, names in zip(every, taken, strict=True):
        for name in point.keys() - valid:
            raise unknown("option", name, valid)
        point = {name: value for name, value in point.items() if name in names}
        if windowed and point.get("handshake", "dynamic") != "dynamic":
            point.pop("window", None)
        distinct.setdefault(tuple(map(_identity, point.items())), point)
    return list(distinct.values())


def _taken(point: Point) -> set[str]:
    """The names of the options that the point's run can use."""
    method = point["method"]
    common = {*SHARED, *OF_INSTANCE}
    if not callable(method):
        return common.union(options_of(method))
    for name in own.named_options(method):
        if name in point and name in OF_INSTANCE:
            raise InputError(
                f"{name} is an option of the instance, so run_grid cannot give it to "
                f"{own.name_of(method)}; rename that parameter"
            )
    given = [name for name in point if own.takes(method, name)]
    return common.union(own.named_options(method), given)


def _identity(option: tuple[str, Any]) -> tuple[str, object]:
    name, value = option
    if is_plain(value):
        return name, repr(value)
    return name, id(value)  # two schedules, or two functions, may print alike


def _values(name: str, given: Any) -> list[Any]:
    """An axis's values. A reading option that may be repeated takes a list as its one value."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    if isinstance(given, Mapping):  # such as a forecast
        several = False
    if name in ("options", *FORMS):
        is_list = isinstance(given, list | tuple)
        several = name == "where" and is_list and any(isinstance(v, Mapping) for v in given)
    values = [given]
    if several:
        values = list(given)
    if not values:
        raise InputError(f"the grid has no values for {name}")
    return list(map(_from_numpy, values))


def _from_numpy(value: Any) -> Any:
    if hasattr(value, "item") and getattr(value, "size", 1) == 1:
        return value.item()
    return value


def labels_of(points: list[Point]) -> list[Point]:
    """The points as cells that a DataFrame can group by. No two methods share a label."""
    taken = {point["method"] for point in points if isinstance(point["method"], str)}
    functions: dict[int, str] = {}
    labels = []
    for point in points:
        label = {name: _label(value) for name, value in point.items()}
        method = point["method"]
        if callable(method):
            if id(method) not in functions:
                functions[id(method)] = _unused(own.name_of(method), {*taken, *functions.values()})
            label["method"] = functions[id(method)]
        labels.append(label)
    return labels


def _unused(name: str, taken: set[str]) -> str:
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return next(label for label in (name, *numbered) if label not in taken)


def _label(value: Any) -> Any:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={_label(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return getattr(value, "__name__", value)

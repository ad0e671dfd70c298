"""An old plan beside a changed list: which task is which, and where the two disagree."""

from collections import Counter
from collections.abc import Collection, Iterable

from ascmodel.errors import InputError, log, option
from ascmodel.files.source import source_of
from ascmodel.files.table import listed
from ascmodel.model import Instance, Schedule, Task

WAY_ON = (
    "If the cranes have left the plan, plan from their real state: list the open tasks, give "
    "--follow in place of --keep and --start in place of --now, and say where the cranes are "
    "(--sea-start, --land-start) and what they hold (--sea-holds, --land-holds)"
)
NAMED = 10  # ids in a message


def with_history(instance: Instance, plan: Schedule, finished: Collection[str]) -> Instance:
    """The list, and behind it those `finished` tasks of the plan that it lacks.

    A task waits again for one that it names in `after`, if that was still being set down at
    `plan.now`.
    """
    history = [
        task._replace(after=())
        for task in plan.instance.tasks
        if task.id in finished and task.id not in instance.by_id
    ]
    now = plan.now or 0
    under_way = {task.id for task in history if plan.finish(plan.legs[task.id][-1]) > now}
    absent = source_of(instance).absent_predecessors
    tasks = []
    for task in instance.tasks:
        if awaited := [name for name in absent.get(task.id, ()) if name in under_way]:
            task = task._replace(after=[*task.after, *awaited])
        tasks.append(task)
    return Instance([*tasks, *history], instance.block, instance.name, source=instance.source)


def refuse_doubtful_ids(instance: Instance, plan: Schedule, begun: Collection[str]) -> None:
    """A row's number names another task as soon as a row above it goes."""
    planned = plan.instance.by_id
    plan_has_rows = planned.keys() == set(map(str, range(len(planned))))
    if source_of(instance).has_row_ids:
        if begun and not (plan_has_rows and _rows_are_sure(instance, plan, begun)):
            raise InputError(
                "the list has no ids, and its rows are not those of the plan, so there is no "
                f"telling which tasks are done. {_asking_for_ids(planned)}"
            )
    elif plan_has_rows and not planned.keys() & instance.by_id:
        ends = {_ends(planned[name]) for name in begun}
        alike = [t.id for t in instance.tasks if _ends(t) in ends and not t.id.isdecimal()]
        if alike:
            raise InputError(
                "the plan names its tasks by their rows and the list does not, so there is no "
                f"telling whether task {alike[0]!r} is done. {_asking_for_ids(planned)}"
            )


def _rows_are_sure(instance: Instance, plan: Schedule, begun: Collection[str]) -> bool:
    """Whether rows were only added at the end, or no task that has begun can be mistaken."""
    old = {task.id: _ends(task) for task in plan.instance.tasks}
    new = {task.id: _ends(task) for task in instance.tasks}
    if old.items() <= new.items():
        return True
    rows_with = Counter(ends for _, ends in {*old.items(), *new.items()})
    return all(
        new.get(name, old[name]) == old[name] and rows_with[old[name]] == 1 for name in begun
    )


def _asking_for_ids(planned: Iterable[str]) -> str:
    examples = listed(sorted(planned), 5)
    return (
        f"Give each move an id of its own, in a column 'id': the plan's ({examples}) "
        "for its tasks, and another for each new one"
    )


def _ends(task: Task) -> tuple[int, int]:
    return task.origin, task.destination


def refuse_changed_routes(
    instance: Instance, plan: Schedule, begun: Iterable[str], finished: Collection[str]
) -> None:
    """A task that has begun keeps its row, or may lose it once it is finished."""
    source = source_of(instance)
    for name in begun:
        old = plan.instance.by_id[name]
        new = instance.by_id.get(name)
        if (new is None and name in finished) or (new and _ends(new) == _ends(old)):
            continue
        if new:
            change = f"now goes from {new.origin} to {new.destination} in the list"
        elif name in source.left_out:
            change = "is left out by --where"
        else:
            change = "is missing in the list"
        route = f"from bay {old.origin} to {old.destination}"
        end = source.when(plan.finish(plan.legs[name][-1]))
        if name in finished:
            past = f"carried it {route} by {end}. Another move needs another id"
        else:
            past = f"begun to carry it {route}, and ends that at {end}. Keep its row until then"
        raise InputError(f"task {name!r} {change}, but the plan has {past}. {WAY_ON}")


def note_assumptions(instance: Instance, plan: Schedule, finished: Collection[str]) -> None:
    """Name the tasks of which the list suggests that the cranes did not follow the plan."""
    source = source_of(instance)
    now = source.when(plan.now or 0)
    listed_still = [name for name in instance.by_id if name in finished]
    if source.notice and (names := [name for name in listed_still if name not in source.left_out]):
        log.warning(
            "%s task(s) of the list count as done, since the plan has done them by %s: %s. %s",
            *(len(names), now, listed(names, NAMED), WAY_ON),
        )
    left_out = source.left_out - instance.by_id.keys()
    if names := [name for name in plan.legs if name in left_out and name not in finished]:
        log.warning(
            "%s task(s) that --where leaves out count as cancelled, since the plan had not begun "
            "them by %s: %s. %s",
            *(len(names), now, listed(names, NAMED), WAY_ON),
        )


def note_misfits(instance: Instance, plan: Schedule) -> None:
    """Name what makes a plan of little use to follow."""
    if not instance.by_id.keys() & plan.legs.keys():
        log.warning("the plan to follow has none of the list's ids, so there is nothing to follow")
    elif source_of(instance).has_row_ids and not _rows_are_sure(instance, plan, plan.legs):
        log.warning(
            "the list has no ids, and its rows are not those of the plan to follow, so tasks may "
            "take each other's places. %s",
            _asking_for_ids(plan.legs),
        )
    for name in ("bays", "speed", "handling_time", "safety"):
        ours = getattr(instance.block, name)
        theirs = getattr(plan.block, name)
        if abs(ours - theirs) > 1e-9 * ours:
            message = "the plan to follow has %s %s, but the new plan is made for %s"
            log.warning(message, option(name), theirs, ours)

"""The handshake sweep: one `solve` for each bay, and a table of the results."""

from typing import TYPE_CHECKING, Any

from ascmodel.errors import InputError, SweepInterrupted, log, option
from ascmodel.model import Instance, Result
from ascmodel.model.instance import with_shift_options
from ascmodel.model.objective import objective_of
from ascmodel.progress import progress_bar
from ascmodel.replanning import note_a_forgotten_objective, read_followed
from ascmodel.solvers.holding import possible_bays, refuse_impossible_holds
from ascmodel.solvers.own import Function
from ascmodel.solving import solve

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    instance: Instance, method: str | Function = "search", *, progress: bool = False, **options: Any
) -> "pd.DataFrame":
    """Solve at every handshake bay, with `solve`'s options; a time limit holds for each bay.

    The column `best` marks the best result, and of equals the bay nearest the middle. After Ctrl-C
    the KeyboardInterrupt holds the finished bays, as its `table`.
    """
    if options.get("keep") is not None:
        raise InputError(f"sweep does not support {option('keep')}; use solve --handshake best")
    instance, options = with_shift_options(instance, options)
    if (follow := options.get("follow")) is not None:  # it is read and remarked on only once
        options["follow"] = read_followed(instance, follow)
        if options.get("objective") is None:
            note_a_forgotten_objective(instance, follow, options["follow"])
            options["objective"] = "makespan"
    results: dict[int, Result] = {}
    bays = _bays(instance)
    try:
        with progress_bar("bays", len(bays), progress) as bar:
            for bay in bays:
                result = solve(instance.with_block(handshake=bay), method, **options)
                if result.interrupted:
                    raise KeyboardInterrupt
                results[bay] = result
                bar.update()
    except KeyboardInterrupt:
        raise SweepInterrupted(_table(instance, results)) from None
    return _table(instance, results)


def _bays(instance: Instance) -> list[int]:
    """Every handshake bay, but for those that do not suit the containers on the cranes' hooks."""
    any_bay = instance.with_block(handshake="best")
    refuse_impossible_holds(any_bay)
    bays = possible_bays(any_bay)
    if left_out := len(any_bay.block.handshake_bays) - len(bays):
        log.warning("%s bay(s) are left out: a held container cannot be relayed there", left_out)
    return bays


def _table(instance: Instance, results: dict[int, Result]) -> "pd.DataFrame":
    import pandas as pd

    if not results:
        names = ["handshake", *_row(Result(instance, "", None, 0)), "best"]
        return pd.DataFrame(columns=names).astype({"best": bool})
    best = _best_bay(instance, results)
    rows = [{"handshake": bay, **_row(results[bay]), "best": bay == best} for bay in results]
    return pd.DataFrame(rows)


def _row(result: Result) -> dict[str, Any]:
    row = result.metrics() | {"relays": None}
    if result.schedule:
        row["relays"] = len(result.schedule.handovers)
    return row


def _best_bay(instance: Instance, results: dict[int, Result]) -> int | None:
    solved = [bay for bay in results if results[bay].schedule]
    if not solved:
        return None
    solved.sort(key=lambda bay: abs(bay - instance.block.land / 2))
    objective = objective_of(instance, results[solved[0]].objective)
    return objective.best(solved, lambda bay: results[bay].cost)

"""What explore.ipynb says and shows about a result."""

import tempfile
from pathlib import Path
from typing import Any

from IPython.display import Image, display

import ascmodel
from ascmodel import Result
from ascmodel.files.source import source_of

FRAMES = 72
CROSSINGS = 3  # of the block, that a film lasts; with more, the cranes would jump between frames


def filled(**parameters: Any) -> dict[str, Any]:
    """The parameters that were set. A notebook leaves the others empty, and 0 is not empty."""
    return {name: value for name, value in parameters.items() if value not in ("", None)}


def answer(result: Result, now: object = "") -> str:
    """The result in a few sentences. `now` is the time of replanning, as it was given."""
    schedule = result.schedule
    if schedule is None:
        sentence = f"The method `{result.method}` found no schedule in its time."
        if result.method == "milp":
            sentence += (
                " Give it a warm start, so that it begins from the dispatching rule's schedule: "
                "tick the box under *Try other settings*, or call `solve` with `warm_start=True`."
            )
        return sentence
    tasks = f"{len(schedule.instance):,} task"
    if len(schedule.instance) != 1:
        tasks += "s"
    sentences = [f"The cranes finish {tasks} in **{result.makespan:,} s**."]
    aim = "makespan"
    if result.objective == "delay":
        sentences.append(f"The total delay is **{result.delay:,} s**.")
        aim = "delay"
    if result.makespan_weight:
        aim = "weighted sum of delay and makespan"
    if result.status == "optimal":
        sentences.append(f"It is proven that no schedule has a smaller {aim}.")
    else:
        sentences.append(f"The least {aim} lies between {result.bound:,} and {result.value:,} s.")
    if schedule.now is not None and now != "":
        source = source_of(schedule.instance)
        moment = f"second {schedule.now:,}"
        if source.start:
            moment += f", which is {source.when(schedule.now)} on the clock"
        sentences[-1] = sentences[-1].removesuffix(".") + ", given the lifts that were kept."
        sentences.append(f"`now = {now!r}` was read as **{moment}**.")
    return " ".join(sentences)


def show_film(result: Result) -> None:
    """Show the cranes' first moves, or those after a replanning, as a GIF."""
    schedule = result.schedule
    if schedule is None:
        print("There is no schedule, and so nothing to show.")
        return
    block = schedule.block
    crossing = block.travel(0, block.land) + 2 * block.handling_time
    pickups = [move.pickup_start for move in schedule.moves]
    first = min((start for start in pickups if start >= (schedule.now or 0)), default=0)
    start = max(0, first - crossing / 2)
    end = min(schedule.makespan, start + CROSSINGS * crossing)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cranes.gif")
        ascmodel.animate(result, path, window=(start, end), frames=FRAMES)
        description = f"The two cranes from second {start:.0f} to {end:.0f}"
        display(Image(path.read_bytes(), format="gif", alt=description))

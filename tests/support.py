import csv
import json
import math
import time
from pathlib import Path

from hypothesis import assume
from hypothesis import strategies as st

import ascmodel

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
OPTIMA = list(csv.DictReader((REFERENCE / "optima.csv").read_text().splitlines()))


def cases(name):
    return [json.loads(line) for line in (REFERENCE / name).read_text().splitlines()]


def reference_instance(row):
    path = ROOT / "data" / "reference" / "instances" / f"{row['name']}.csv"
    return ascmodel.read_tasks(path, handshake=int(row["handshake"]))


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def terminal_instance(case):
    tasks = [ascmodel.Task(**task) for task in case["tasks"]]
    return ascmodel.Instance(tasks, ascmodel.Block(**case["block"]))


@st.composite
def terminal_instances(draw, most=3, policies=("fixed", "none", "flexible", "best"), **options):
    """`instances` with any mix of due times, weights, precedences, durations and rehandles."""
    plain = draw(instances(most, policies, **options))
    if plain.block.handshake in ("flexible", "best"):
        assume(plain.block.bays <= 9)
    seconds = st.sampled_from([None, 0.5, 7, 40])
    choices = {
        "due": st.sampled_from([None, 0, 12.5, 45]),
        "delay_weight": st.sampled_from([1, 0, 3, 0.5]),
        "pickup_duration": seconds,
        "dropoff_duration": seconds,
    }
    used = draw(st.sets(st.sampled_from([*choices, "after", "rehandles"])))
    tasks = []
    for task in plain.tasks:
        changes = {name: draw(choices[name]) for name in choices if name in used}
        if "after" in used:
            changes["after"] = [other.id for other in tasks if draw(st.booleans())]
        if "rehandles" in used and 0 < task.origin < plain.block.land and draw(st.booleans()):
            changes["destination"] = task.origin
        tasks.append(task._replace(**changes))
    try:
        return ascmodel.Instance(draw(st.permutations(tasks)), plain.block)
    except ascmodel.InputError:
        assume(False)


@st.composite
def live_instances(draw, most=3, policies=("fixed", "none", "flexible", "best"), **options):
    """`terminal_instances`, often with start positions and optional relays."""
    instance = draw(terminal_instances(most, policies, **options))
    block, changes = instance.block, {}
    if draw(st.booleans()):
        room = block.land - math.ceil(block.safety)
        changes["sea_start"] = draw(st.integers(0, room))
        changes["land_start"] = block.land - draw(st.integers(0, room - changes["sea_start"]))
    if block.handshake not in ("none", "flexible", "dynamic"):
        changes["relay"] = draw(st.sampled_from(["always", "optional"]))
    return instance.with_block(**changes)


AIMS = st.sampled_from(
    [
        {},
        {"objective": "delay"},
        {"objective": "delay", "makespan_weight": 0.25},
        {"objective": "delay", "makespan_weight": 3},
    ]
)


def solve_live(case, **options):
    """Solve a case of live.jsonl."""
    instance = terminal_instance(case)
    options |= {k: case[k] for k in ("objective", "makespan_weight", "notice", "now") if k in case}
    if "kept" in case:
        moves = tuple(ascmodel.Move(0, **move) for move in case["kept"])
        options["keep"] = ascmodel.Schedule(instance, moves)
    return ascmodel.solve(instance, **options)


@st.composite
def instances(draw, most=4, policies=("fixed", "fixed", "none"), buffers=(None, None, 1, 2)):
    """Short blocks, on which the cranes are always in each other's way."""
    policy = draw(st.sampled_from(policies))
    bays = draw(st.sampled_from([3, 5] if policy == "dynamic" else [3, 5, 9, 15]))
    bay = st.integers(0, bays + 1) | st.sampled_from([0, bays + 1])
    ready = (
        st.sampled_from([0, 5, 19.5, 25, 39])
        if draw(st.booleans()) or policy == "dynamic"
        else st.just(0)
    )
    task = st.tuples(bay, bay, ready).filter(lambda task: task[0] != task[1])
    try:
        block = ascmodel.Block(
            bays=bays,
            handshake=draw(st.integers(1, bays)) if policy == "fixed" else policy,
            speed=draw(st.sampled_from([1, 0.3, 2])),
            handling_time=draw(st.sampled_from([3, 0.5, 30])),
            safety=draw(st.sampled_from([1, 2, 1.5, 3, 0.5])),
            buffer=None if policy == "none" else draw(st.sampled_from(buffers)),
            window=20 if policy == "dynamic" else None,
        )
        return ascmodel.Instance(draw(st.lists(task, min_size=min(most, 2), max_size=most)), block)
    except ascmodel.InputError:
        assume(False)

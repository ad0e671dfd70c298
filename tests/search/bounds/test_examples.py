"""The examples of docs/proofs.md."""

import re
from itertools import combinations

import pytest

from ascmodel import Block, Instance, solve
from ascmodel.search.bounds import bounds
from ascmodel.search.bounds.moving_bays import windows_bound, workload_bound
from ascmodel.search.kinds import group
from tests.search.bounds.test_bounds import optimum
from tests.support import ROOT

PAGE = (ROOT / "docs" / "proofs.md").read_text("utf-8")
EXAMPLES = {  # in the order of the page's table, by row and by column
    "one crane": Instance([(0, 5), (5, 0), (12, 15), (15, 12)]),
    "late work": Instance([(0, 10), (0, 10, 100), (0, 10, 100)]),
    "first move": Instance([(0, 30), (30, 35)]),
    "last moves": Instance([(0, 25), (20, 15)]),
    "starvation": Instance([(0, 35, 100), (0, 35, 100), (15, 20, 100)]),
    "shared rail": Instance([(19, 20), (21, 20)], Block(safety=5, handling_time=30)),
}


def named_bounds(instance):
    return dict(bounds(group(instance.subtasks(), instance.block)))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_pages_table_is_what_the_code_computes(name):
    instance = EXAMPLES[name]
    found = named_bounds(instance)
    assert set(found) == set(EXAMPLES)
    tasks = ", ".join(
        f"{origin}→{destination}" + (f" at {ready}" if ready else "")
        for _, origin, destination, ready in instance.tasks
    )
    cells = [f"**{found[n]:g}**" if n == name else f"{found[n]:g}" for n in EXAMPLES]
    [row] = [line for line in PAGE.splitlines() if line.startswith(f"| {tasks}")]
    assert row.endswith(f" | {' | '.join(cells)} | {optimum(instance):g} |")


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "shared rail"])
def test_a_bound_is_tight_on_its_example(name):
    assert named_bounds(EXAMPLES[name])[name] == optimum(EXAMPLES[name])


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "one crane"])
def test_no_other_bound_is_as_high_on_its_example(name):
    found = named_bounds(EXAMPLES[name])
    assert found.pop(name) > max(found.values())


def test_the_shared_rail_bound_is_tight_where_one_crane_works():
    instance = Instance([(0, 10), (0, 15)])
    assert named_bounds(instance)["shared rail"] == optimum(instance) == 47


def test_the_workload_bound_is_tight():
    instance = Instance([(0, 10), (40, 30)])
    assert workload_bound(instance) == optimum(instance) == 16


def test_the_linear_programming_bound_is_tight_where_the_workload_bound_is_not():
    block = Block(handshake="dynamic", window=10)
    instance = Instance([(0, 10), (0, 10), (40, 30), (40, 30, 10)], block)
    assert workload_bound(instance) == 32
    assert windows_bound(instance)[0] == optimum(instance, {0: 20, 1: 20}) == 42


@pytest.mark.parametrize("numbers", [(1, 1), (1, 3), (1, 2, 3), (2, 2, 2), (2, 3, 3, 4)])
def test_the_reduction_from_partition(numbers):
    half = sum(numbers) // 2
    tasks = [(0, 2 * a - 1) for a in numbers] + [(0, 12 * half, 4 * half), (0, 1, 16 * half + 2)]
    instance = Instance(tasks, Block(bays=12 * half - 1, handshake=4 * half, handling_time=1))
    subsets = (part for size in range(len(numbers)) for part in combinations(numbers, size))
    assert (solve(instance).makespan <= 16 * half + 5) == (half in map(sum, subsets))


def test_the_steps_of_the_pseudocode_are_functions():
    outline = "".join(re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL))
    steps = re.findall(r"\S {2,}(\w+)$", outline, re.MULTILINE)
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("ascmodel/**/*.py"))
    assert steps and [step for step in steps if f"def {step}(" not in source] == []

import subprocess
import sys

import pytest

from ascmodel import Instance, solve
from ascmodel.solvers import ASKED_AS, METHODS, module_of


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_one_task_and_honours_its_ready_time(method):
    assert solve(Instance([(0, 5, 100)]), method).makespan == 111
    assert solve(Instance([(30, 0, 100)]), method).makespan == 103


def test_the_dispatching_rule_takes_the_nearest_or_what_it_is_told():
    instance = Instance([(9, 8), (2, 3), (15, 16)])
    assert solve(instance, "dispatch").schedule.order("sea") == [1, 0, 2]
    farthest = solve(instance, "dispatch", rule=lambda subtask, *_: -subtask.origin)
    assert farthest.schedule.order("sea") == [2, 0, 1]


@pytest.mark.parametrize("method", METHODS)
def test_a_method_names_only_what_a_user_can_ask_for(method):
    assert set(module_of(method).SUPPORTS) <= set(ASKED_AS)


def test_no_method_supports_a_new_option_until_it_names_it():
    script = """
from ascmodel import solvers
solvers.ASKED_AS["new"] = "--new"  # before any method is imported
print([name for name in solvers.METHODS if "new" in solvers.module_of(name).SUPPORTS])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr

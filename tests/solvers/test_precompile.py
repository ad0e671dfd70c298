import os
import subprocess
import sys

# In a new process, where no other test has used a kernel. A kernel that only other kernels call
# is part of their machine code, so the check is that later work needs nothing new.
CODE = """
import gc
import numba
from ascmodel import Decoder, Instance, Task, generate, solve
from ascmodel.ga.encoding import DECODERS
from ascmodel.ga.operators import PMX
from ascmodel.solvers.precompile import compile_all

def loaded():
    kernels = (k for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher)
    ours = (k for k in kernels if k.__module__.startswith("ascmodel."))
    return {(k.__name__, signature) for k in ours for signature in k.signatures}

compile_all()
ahead = loaded()
for decoder in DECODERS:
    own = Decoder(generate(6), decoder)
    own.makespan(own.subtasks)
    own.schedule(own.subtasks)
    for pmx in PMX:
        solve(generate(6), "ga", decoder=decoder, pmx=pmx, population=4, generations=2)
for block in ({}, {"buffer": 1}, {"handshake": "best"}, {"handshake": "flexible"}):
    for objective in ("makespan", "delay"):
        instance = generate(20, "relay", horizon=100, **block)
        solve(instance, objective=objective, budget=0.001)
stacked = Instance([Task("a", 5, 5), Task("b", 5, 40, after=["a"], pickup_duration=9)])
for method in ("search", "dispatch", "enumeration", "milp"):
    solve(stacked, method)
solve(generate(3), "dispatch", rule=lambda subtask, *_: subtask.origin)
assert ahead and loaded() == ahead, sorted(name for name, _ in loaded() - ahead)
"""


def test_no_kernel_is_left_to_compile():
    done = subprocess.run([sys.executable, "-c", CODE], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


STEPPING = """
from ascmodel import Block, Instance, Task, solve
tasks = [Task("a", 0, 5), Task("b", 4, 0, 7), Task("c", 6, 1), Task("d", 2, 6, 3)]
for options in ({}, {"buffer": 1}, {"handshake": "flexible"}):
    for objective in ("makespan", "delay"):
        result = solve(Instance(tasks[:3], Block(5, **options)), objective=objective, budget=0.01)
        print(result.cost, result.status, result.details["work"])
instance = Instance(tasks, Block(5))
plan = solve(instance, "dispatch")
print(plan.cost, solve(instance, keep=plan, now=4.5, budget=0.01).cost)
print(solve(instance, width=2).cost, solve(Instance(tasks[:2], Block(5)), "enumeration").cost)
for options in ({}, {"decoder": "arrival", "pmx": "textbook"}):
    print(solve(instance, "ga", population=4, generations=3, **options).history)
"""


def test_the_kernels_give_the_same_answers_as_plain_python():
    def answers(disabled):
        line, env = [sys.executable, "-c", STEPPING], os.environ | {"NUMBA_DISABLE_JIT": disabled}
        done = subprocess.run(line, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert "Warning" not in done.stderr
        return done.stdout

    assert answers("1") == answers("0")

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ascmodel.solvers import jit

# A package of the same shape, whose one kernel compiles in a moment.
FILES = {
    "__init__.py": "",
    "solvers/__init__.py": "",
    "model/constants.py": "OFFSET = 0\n",
    "unrelated.py": "",
    "solvers/kinds.py": (
        "from typing import NamedTuple\n"
        "from ascmodel.model import constants\n"
        "OFFSET = constants.OFFSET\n"
        "class Rail(NamedTuple):\n    speed: float\n    tau: float\n"
    ),
    "solvers/kernel.py": (
        "from ascmodel.solvers.jit import compiled\n"
        "from ascmodel.solvers.kinds import OFFSET, Rail\n"
        "@compiled\ndef lift(rail):\n    return rail.tau + OFFSET\n"
        "@compiled\ndef lifts(rail):\n    return 2 * lift(rail)\n"
    ),
}


@pytest.fixture(autouse=True)
def package(in_scratch_folder):
    Path("ascmodel/solvers").mkdir(parents=True)
    Path("ascmodel/model").mkdir()
    shutil.copy(jit.__file__, "ascmodel/solvers")
    for name, text in FILES.items():
        Path("ascmodel", name).write_text(text)


def run(notice=jit.NOTICE, **settings):
    """The kernel's answer in a new process, and how often that said that it was compiling."""
    code = "from ascmodel.solvers.kernel import *; print(lifts(Rail(speed=1.0, tau=3.0)))"
    env = os.environ | {"PYTHONPATH": str(Path.cwd()), "NUMBA_CACHE_DIR": str(Path("cache"))}
    line = [sys.executable, "-B", "-c", code]
    done = subprocess.run(line, env=env | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return float(done.stdout), done.stderr.count(notice)


def edit(name, old, new):
    path = Path("ascmodel", name)
    path.write_text(path.read_text().replace(old, new))


def test_a_kernel_is_compiled_again_when_the_solvers_or_the_model_change():
    assert run() == (6, 1)
    edit("unrelated.py", "", "SIZE = 1\n")
    assert run() == (6, 0)
    edit("solvers/kinds.py", "speed: float\n    tau: float", "tau: float\n    speed: float")
    assert run() == (6, 1)
    edit("model/constants.py", "0", "10")
    assert run() == (26, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="its cache folder does not follow HOME")
def test_with_nowhere_to_keep_the_kernels_the_notice_says_so():
    Path("ascmodel/solvers/__pycache__").touch()  # a file in a folder's place stops even root
    Path("file").touch()
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"], str(Path.cwd() / "file"))
    assert run(jit.NOT_KEPT, **nowhere) == (6, 1)


def overwritten_in_part(content):
    middle = len(content) // 8
    return content[:middle] + b"\xff" * 64 + content[middle + 64 :]


def test_a_damaged_cache_is_compiled_again_and_mended():
    run()
    damages = [
        ("*.nbi", lambda _: b""),
        ("*.nbc", lambda old: old[:99]),
        ("*.nbc", overwritten_in_part),
    ]
    for pattern, damage in damages:
        files = list(Path("cache").rglob(pattern))
        assert len(files) == 2
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
        assert run() == (6, 1)
    assert run() == (6, 0)

"""Start a solver's process, listen to it, and end it. `child.py` is the other side."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ascmodel.solvers import Effort
from ascmodel.solvers.processes import end_descendants

GRACE = 2  # seconds in which a solver may still answer, after the time limit or Ctrl-C


def run(program: str, job: dict[str, Any], effort: Effort) -> dict[str, Any]:
    """The latest of each kind of news from a program. There is no "end" if it had to be killed."""
    news: dict[str, Any] = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        child = _start(program, log)
        listener = threading.Thread(target=_converse, args=(child, job, news), daemon=True)

        def listen(until: Callable[[], bool]) -> None:
            while listener.is_alive() and not until():
                listener.join(0.05)

        try:
            listener.start()
            listen(until=lambda: effort.interrupted or effort.remaining < -GRACE)
            # HiGHS reports as it goes. The others answer only once asked to stop.
            if effort.interrupted and program != "with_highs" and sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(child.pid, signal.SIGINT)
                asked = effort.elapsed
                listen(until=lambda: effort.elapsed > asked + GRACE)
            cut_short = listener.is_alive() or effort.interrupted
        finally:
            end_descendants(child.pid)
            child.kill()
            listener.join()
            with suppress(OSError), child:  # closes the pipes
                child.wait()
        if effort.interrupted:
            news.pop("error", None)  # some solvers take Ctrl-C for one
        if not cut_short and "end" not in news:
            lines = log.read_text(errors="replace").strip().splitlines()
            news.setdefault("error", lines[-1] if lines else "it ended, perhaps for want of memory")
    return news


def _start(program: str, log: Path) -> subprocess.Popen[bytes]:
    # The caller's import path, which may hold a solver, and a folder that a kill leaves nothing in.
    path = os.pathsep.join(str(folder or os.curdir) for folder in sys.path)
    settings = {"PYTHONPATH": path, "TMPDIR": str(log.parent), "OPENBLAS_NUM_THREADS": "1"}
    caller = str(os.getpid())
    with log.open("wb") as errors:
        return subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("child.py")), program, caller],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | settings,
            # A group of its own: Ctrl-C at a terminal is for the caller alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _converse(child: Any, job: dict[str, Any], news: dict[str, Any]) -> None:
    """Hand over the job, then note what the program reports until it ends."""
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        for line in child.stdout:  # a sitecustomize may print before the program has started
            if line.endswith(b"\0\n"):
                break
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        while "end" not in news:
            kind, content = pickle.load(child.stdout)
            news[kind] = content

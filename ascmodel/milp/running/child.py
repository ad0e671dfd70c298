"""The main program of a solver's process. To start fast, it imports nothing of the package.

It reads a pickled job from standard input, and hands it to one of the `with_*.py` files. They
report on standard output, after a line that ends in a zero byte, in pickled pairs:

- ("values", a value for each variable) and ("bound", a lower bound), each as often as it improves;
- ("too large", the numbers of variables and constraints), if a licence does not cover them;
- ("error", its cause), or else ("end", "time" if the time limit ended the run, or "done").
"""

import os
import pickle
import runpy
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any


def main() -> None:
    name = sys.argv[1]
    caller = int(sys.argv[2])
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not mix with the pairs
    signal.signal(signal.SIGINT, lambda *_: None)  # it is meant for the solver
    os.write(channel.fileno(), b"\0\n")

    def send(kind: str, content: Any) -> None:
        channel.write(pickle.dumps((kind, content)))
        channel.flush()

    try:
        job = pickle.load(sys.stdin.buffer)
        if sys.platform != "win32" and name != "with_highs":
            # SCIP lets no other thread run while it solves, so a process keeps watch.
            if os.fork() == 0:
                channel.close()
                end_with(caller)
        else:
            threading.Thread(target=end_with, args=[caller], daemon=True).start()
        program = runpy.run_path(str(Path(__file__).with_name(f"{name}.py")))
        program["solve"](job, send)
    except Exception as error:
        send("error", " ".join(str(error).split())[:500] or type(error).__name__)


def end_with(caller: int) -> None:
    """Wait until the caller has ended, even by a kill. Then end this process and all it started."""
    if sys.platform == "win32":  # where a thread that waits on standard input blocks imports
        import psutil

        with suppress(psutil.Error):
            psutil.Process(caller).wait()
        for process in [*psutil.Process().children(recursive=True), psutil.Process()]:
            with suppress(psutil.Error):
                process.kill()
    else:
        os.read(0, 1)  # the caller holds the other end
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    main()
    os._exit(0)

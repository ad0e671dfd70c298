"""The command line's exit statuses. Its options are in flags.py, and the work in commands.py."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from ascmodel.errors import DeadlockError, InputError, NotebookError
from ascmodel.flags import build_parser
from ascmodel.output import write_out


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if sys.stderr is None:  # it was closed, and `print` would fall back on standard output
        sys.stderr = Path(os.devnull).open("w", errors="ignore")  # noqa: SIM115
    gc.set_threshold(100_000)  # else a quarter of a long list's time goes to looking for cycles
    if isinstance(sys.stdout, io.TextIOWrapper):  # for ids on a console that lacks their script
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = _options(argv)
        from ascmodel import commands
        from ascmodel.files.options import with_file

        command = getattr(commands, options.pop("command"))
        taken = options.pop("taken")
        status: int = command(**with_file(options, taken))
        return status
    except InputError as error:
        print(f"ascmodel: {error}", file=sys.stderr)
        return 2
    except (DeadlockError, NotebookError) as error:
        print(f"ascmodel: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("ascmodel: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader of the messages has seen enough
        return 0


def _options(argv: Sequence[str] | None) -> dict[str, Any]:
    """argparse prints the help and the version itself, and would hide a failure to do so."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            return vars(build_parser().parse_args(argv))
    finally:
        if printed.getvalue():
            write_out(printed.getvalue())

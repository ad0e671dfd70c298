"""The command line's exit statuses. Its options are in flags.py, and the work in commands.py."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ascmodel.errors import DeadlockError, InputError, NotebookError
from ascmodel.flags import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if sys.stderr is None:  # it was closed, and `print` would fall back on standard output
        sys.stderr = Path(os.devnull).open("w", errors="ignore")  # noqa: SIM115
    options = vars(build_parser().parse_args(argv))
    if isinstance(sys.stdout, io.TextIOWrapper):  # for ids on a console that lacks their script
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from ascmodel import commands
        from ascmodel.files.options import with_file

        command, taken = options.pop("command"), options.pop("taken")
        status: int = getattr(commands, command)(**with_file(options, taken))
        sys.stdout.flush()
        return status
    except (InputError, DeadlockError, NotebookError) as error:
        print(f"ascmodel: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("ascmodel: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0

"""Standard output, which may be a full disk, a closed file or a pipe that nobody reads."""

import os
import sys

from ascmodel.errors import InputError


def write_out(text: str) -> None:
    """Write a command's results. A reader such as `head` may have seen enough: that is no error."""
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Or else Python would try the rest again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None

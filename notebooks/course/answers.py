"""Print a right answer to each exercise, for one or more values of `student_seed`."""

import argparse
import sys
from collections.abc import Sequence

from ascmodel.errors import InputError

from . import exercises


def answers(seed: int | str) -> str:
    """The answers as Python, to compare with a student's cells or to paste into them."""
    parts = [f"# student_seed = {seed}"]
    for number, exercise in exercises.draw(seed).items():
        parts.append(f"# {number}. {exercise.title}\n{exercise.solution()}")
    return "\n\n".join(parts) + "\n"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m ascmodel.study.answers", description=__doc__)
    parser.add_argument("seeds", nargs="+", metavar="SEED", help="a whole number, or a name")
    try:
        for seed in parser.parse_args(argv).seeds:
            print(answers(seed))
    except InputError as error:
        print(f"answers: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Mark a folder of handed-in copies of exercises.ipynb into a table.

This runs the students' code, with your rights. Do it in a container or on a spare account.
"""

import argparse
import ast
import csv
import json
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from ascmodel.errors import InputError, number
from ascmodel.files.sheets.text import decode, read_bytes
from ascmodel.files.writing import TABLE_SUFFIXES, check_target, write_rows

from . import exercises, handed_in
from .exercises import Exercise, Verdict
from .exercises.base import seed_text

NUMBERS = range(1, len(exercises.KINDS) + 1)
COLUMNS = ["notebook", "seed", *map(str, NUMBERS), "total", "notes"]
TIMEOUT = 60  # CPU seconds for one cell


def mark(folder: Path, seeds: dict[str, str] | None, timeout: float = TIMEOUT) -> pd.DataFrame:
    """A row for each notebook, with 1 or 0 for each exercise. `seeds` are by file name."""
    paths = [p for p in sorted(folder.rglob("*.ipynb")) if ".ipynb_checkpoints" not in p.parts]
    if not paths:
        raise InputError(f"there is no notebook in {folder}")
    names = [path.relative_to(folder).as_posix() for path in paths]
    if seeds is not None and (unlisted := [name for name in names if name not in seeds]):
        raise InputError(f"the list of seeds lacks {', '.join(unlisted)}")
    _compile()
    rows = []
    for name, path in zip(names, paths, strict=True):
        print(f"marking {name}", file=sys.stderr)
        rows.append({"notebook": name, **_row(path, (seeds or {}).get(name), timeout)})
    for name, seed in (seeds or {}).items():
        if name not in names:
            rows.append({"notebook": name, **_nothing(seed, "it was not handed in")})
    users = Counter(row["seed"] for row in rows)
    for row in rows:
        if row["seed"] == "0":
            row["notes"].append("solutions.ipynb works this seed")
        elif row["seed"] and users[row["seed"]] > 1:
            row["notes"].append("another notebook has the same seed")
        row["total"] = sum(row[str(n)] for n in NUMBERS)
        row["notes"] = "; ".join(row["notes"])
    return pd.DataFrame(rows, columns=COLUMNS)


def _compile() -> None:
    """The first use of a solver compiles it, which must not count against a student's time."""
    for exercise in exercises.draw(0).values():
        exercise.solution()


def _row(path: Path, assigned: str | None, timeout: float) -> dict[str, Any]:
    try:
        cells = nbformat.reads(path.read_text("utf-8-sig"), as_version=4).cells
        sources = [str(cell.source) for cell in cells if cell.cell_type == "code"]
    except Exception:  # nbformat passes on whatever its parser raises
        return _nothing(assigned or "", "it is not a readable notebook")
    own = _seed_in(sources)
    seed = assigned or own
    if seed is None:
        return _nothing("", "it sets no student_seed")
    observed, notes = handed_in.run(sources, seed, timeout)
    if own != seed:
        notes.append(f"its own student_seed is {own}")
    row: dict[str, Any] = {"seed": seed, "notes": notes}
    for each, exercise in exercises.draw(seed).items():
        verdict = _judged(exercise, observed.get(each))
        row[str(each)] = int(verdict.right)
        if not verdict.right and each in observed:
            notes.append(f"{each}: {verdict.comment[:200]}")
    return row


def _nothing(seed: str, why: str) -> dict[str, Any]:
    return {"seed": seed, "notes": [why], **{str(each): 0 for each in NUMBERS}}


def _judged(exercise: Exercise, saved: str | None) -> Verdict:
    """Judge here, where nothing that the notebook did to its own checks can count."""
    try:
        record = json.loads(saved or "")
        if "problem" in record:
            return Verdict(False, str(record["problem"]))
        return exercise.judge(record["observed"])
    except Exception as error:  # the data came from the student's process, and may be anything
        return Verdict(False, str(error))


def _seed_in(sources: list[str]) -> str | None:
    """The last value given to `student_seed`, which is papermill's if that set one."""
    seed = None
    for line in (line for source in sources for line in source.splitlines()):
        name, _, value = line.partition("=")
        if name.rstrip() == "student_seed":
            with suppress(ValueError, SyntaxError):
                seed = seed_text(ast.literal_eval(value.strip()))
    return seed


def read_seeds(path: Path) -> dict[str, str]:
    """By notebook, the seed that a CSV file with the columns `notebook` and `seed` assigns."""
    lines = decode(read_bytes(path, 1), str(path)).splitlines()
    separator = max(",;\t", key=lines[0].count)
    rows = csv.DictReader(lines, delimiter=separator, restval="", skipinitialspace=True)
    if not {"notebook", "seed"} <= set(rows.fieldnames or ()):
        raise InputError(f"{path} needs the columns notebook and seed")
    seeds = {}
    for row in rows:
        name = row["notebook"].strip().removesuffix(".ipynb") + ".ipynb"
        if name in seeds or not row["seed"].strip():
            raise InputError(f"{path}, row {rows.line_num}: {name} needs exactly one seed")
        seeds[name] = seed_text(row["seed"])
    return seeds


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m ascmodel.study.mark", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="searched with its subfolders")
    add("--out", metavar="TABLE", help="also write the marks, with notes, as .csv, .tsv or .xlsx")
    add("--seeds", type=Path, metavar="CSV", help="the columns notebook,seed (each notebook's own)")
    add("--timeout", type=float, default=TIMEOUT, metavar="S", help="CPU time for a cell (60)")
    options = parser.parse_args(argv)
    try:
        out = options.out and check_target(options.out, TABLE_SUFFIXES, [options.seeds])
        seeds = options.seeds and read_seeds(options.seeds)
        marks = mark(options.folder, seeds, number("--timeout", options.timeout, 1))
        print(marks.drop(columns="notes").to_string(index=False))
        if out:
            write_rows(out, "marks", [COLUMNS, *marks.to_numpy().tolist()])
        else:
            for name, notes in zip(marks.notebook, marks.notes, strict=True):
                print(f"\n{name}: {notes or 'no notes'}")
    except InputError as error:
        print(f"mark: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mark: interrupted", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())

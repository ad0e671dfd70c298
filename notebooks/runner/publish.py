"""Moving a finished run into its folder: all of it, or none.

Each new file is first copied to the folder of its target, which may be on another file system.
Then the targets step aside and the copies take their names. A journal lists the files, so that
this can be undone after a failure, or by the next run if this one is killed.
"""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from ascmodel.errors import InputError

# The journal's names, in the work folder.
UNDER_WAY = "publishing.json"
DONE = "published.json"


def publish(finished: Path, folder: Path, obsolete: Iterable[str], work: Path) -> None:
    """Give `folder` the files of `finished`, and remove those named `obsolete`."""
    new = {p.relative_to(finished).as_posix() for p in finished.rglob("*") if p.is_file()}
    changed = sorted(name for name in new if not _same(finished / name, folder / name))
    removed = [name for name in obsolete if name not in new and (folder / name).is_file()]
    existed = {name: (folder / name).exists() for name in changed + removed}
    (work / "journal").write_text(json.dumps(existed), "utf-8")
    (work / "journal").replace(work / UNDER_WAY)
    target = folder
    try:
        for name in changed:
            target = folder / name
            if target.is_dir():
                raise OSError("it is a folder")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(finished / name, _beside(target, "new"))
        for name in existed:
            target = folder / name
            if existed[name]:
                target.replace(_beside(target, "old"))
            if name in new:
                _beside(target, "new").replace(target)
        (work / UNDER_WAY).replace(work / DONE)
    except OSError as error:
        raise InputError(
            f"cannot replace {target}: {error.strerror or error}. The earlier results are "
            "unchanged. If another program has the file open, close it and run again"
        ) from None
    finally:
        settle(folder, work)


def settle(folder: Path, work: Path) -> None:
    """Undo a publication that did not end, or clear up after one that did."""
    for journal in filter(Path.exists, (work / UNDER_WAY, work / DONE)):
        for name, existed in json.loads(journal.read_text("utf-8")).items():
            target = folder / name
            old = _beside(target, "old")
            new = _beside(target, "new")
            if journal.name == UNDER_WAY and old.exists():
                old.replace(target)
            elif journal.name == UNDER_WAY and not existed and target.exists():
                target.unlink()
            for leftover in filter(Path.exists, (old, new)):
                leftover.unlink()
        journal.unlink()


def _beside(target: Path, role: str) -> Path:
    return target.with_name(f".{target.name}.{role}")


def _same(new: Path, target: Path) -> bool:
    try:
        return target.is_file() and new.read_bytes() == target.read_bytes()
    except OSError:  # a file that cannot be read may yet be replaced
        return False

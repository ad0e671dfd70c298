"""The manifest: for each file of a run, the notebook that wrote it and what that had used."""

import hashlib
import json
from pathlib import Path, PurePath
from typing import Any

from ascmodel.errors import InputError
from ascmodel.study import layout

Manifest = dict[str, Any]


def read(folder: Path) -> Manifest | None:
    """A folder's manifest, if it has one."""
    path = folder / layout.MANIFEST
    if not path.exists():
        return None
    try:
        stored = json.loads(path.read_text("utf-8"))
        manifest = {key: stored[key] for key in ("format", "design", "notebooks", "files")}
        # A run removes the files that it no longer writes, so none may lie outside the folder.
        for name, entry in manifest["files"].items():
            if PurePath(name).anchor or ".." in PurePath(name).parts or not entry["notebook"]:
                raise ValueError(name)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged; remove it, or choose another --out") from None
    return manifest


def write(manifest: Manifest, folder: Path) -> None:
    ordered = {key: dict(sorted(manifest[key].items())) for key in ("notebooks", "files")}
    path = folder / layout.MANIFEST
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(manifest | ordered, indent=1) + "\n", "utf-8", newline="")


def environment(notebook: str, folder: Path) -> dict[str, str]:
    """The variables that make a notebook's `Study` save under `folder`, and keep a record."""
    return {"ASCMODEL_OUT": str(folder), "ASCMODEL_RECORD": str(folder / f"{notebook}.json")}


def entries(notebook: str, folder: Path) -> dict[str, Any]:
    """Take what a notebook recorded under `folder`, as entries for the manifest's `files`.

    A file that varies with the machine cannot be made again exactly, so it gets a checksum.
    """
    record = folder / f"{notebook}.json"
    if not record.exists():
        return {}
    found = {}
    for name, entry in json.loads(record.read_text("utf-8")).items():
        found[name] = {"notebook": notebook, **entry}
        if "varies" in entry:
            found[name]["sha256"] = checksum(folder / name)
    record.unlink()
    return found


def checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()

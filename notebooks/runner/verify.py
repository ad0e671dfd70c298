"""`make verify`: check that the published notebooks, tables and figures are what the code makes.

nbval runs each notebook once, from scratch, and compares what it prints. The files that the same
run saves are then compared with the published ones, and the article with what they give.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from unittest.mock import patch

import pytest

from ascmodel.errors import InputError
from ascmodel.study import layout

from . import compare, manifest, nbval_hooks, parameters, writeup

FOLDERS = ("figures", "data/results", "data/instances")  # every file there comes from a notebook


class _SaveUnder:
    """A pytest plugin that lets the numbered notebooks save under a folder."""

    def __init__(self, folder: Path, made: Path, earlier: str) -> None:
        self._folder = folder
        self._made = made
        self._earlier = earlier

    @pytest.hookimpl(tryfirst=True)  # before nbval starts the kernel
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        own = manifest.environment(item.path.stem, self._made)
        own |= {"ASCMODEL_EARLIER": self._earlier, "ASCMODEL_VERIFIED": str(self._folder)}
        for name in (*own, "MPLBACKEND"):
            os.environ.pop(name, None)
        os.environ["ASCMODEL_CACHE"] = "off"
        if item.path.stem in layout.notebooks():
            os.environ.update(own)


def differences(folder: Path, made: Path, names: Sequence[str]) -> Iterator[str]:
    """How what these notebooks published in `folder` differs from what they saved in `made`."""
    published = (manifest.read(folder) or {"files": {}})["files"]
    files = (manifest.read(made) or {"files": {}})["files"]
    for name, entry in files.items():
        listed = published.get(name, {})
        if not (folder / name).is_file():
            yield f"{name}: it is missing"
        elif listed.get("notebook") != entry["notebook"]:
            yield f"{name}: the manifest does not list it under {entry['notebook']}"
        elif found := compare.difference(folder / name, made / name, entry.get("varies")):
            yield f"{name}: {found}"
        elif "varies" in entry and manifest.checksum(folder / name) != listed.get("sha256"):
            yield f"{name}: it is not the file that reproduce wrote (see sha256 in the manifest)"
    present = {
        path.relative_to(folder).as_posix()
        for part in FOLDERS
        for path in (folder / part).rglob("[!.]*")
        if path.is_file() and path != folder / layout.MANIFEST
    }
    not_run = layout.notebooks().keys() - names
    for name in sorted((present | published.keys()) - files.keys()):
        if published.get(name, {}).get("notebook") not in not_run:
            yield f"{name}: it is stale, as no notebook writes it"


def verify(folder: Path, notebooks: Sequence[str] | None = None) -> bool:
    """Verify a folder that `reproduce` wrote, or some of its notebooks, and print what differs."""
    names = parameters.chosen(notebooks)
    made = folder / "build" / "verify"
    paths = [folder / "notebooks" / f"{name}.ipynb" for name in names]
    for path in (folder / layout.MANIFEST, *paths):
        if not path.exists():
            raise InputError(f"{path} is missing, so there is nothing to verify")
    if notebooks is None:
        paths += sorted(set((folder / "notebooks").glob("*.ipynb")) - set(paths))
    shutil.rmtree(made, ignore_errors=True)
    made.mkdir(parents=True)
    plugin = _SaveUnder(folder, made, "off" if notebooks is None else str(folder))
    options = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout", "3000"]
    with patch.dict(os.environ):  # what is set for the kernels must not outlast them
        status = pytest.main([*options, *map(str, paths)], [plugin, nbval_hooks])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        return False
    files = {k: v for name in names for k, v in manifest.entries(name, made).items()}
    manifest.write({"format": 1, "design": "verify", "notebooks": {}, "files": files}, made)
    found = [*differences(folder, made, names), *writeup.stale(folder)]
    varying = sum("varies" in entry for entry in files.values())
    print(*found, sep="\n")
    print(
        f"{len(files)} files were made again in {made}, of which {varying} depend in part on the "
        f"machine. Differences from the published files: {len(found) or 'none'}."
    )
    if status != pytest.ExitCode.OK:
        print("A notebook failed, or printed something else than is published: see above.")
    return status == pytest.ExitCode.OK and not found


def main() -> int:
    parser = argparse.ArgumentParser("python -m ascmodel.study.verify", description=__doc__)
    parser.add_argument("--notebooks", nargs="+", metavar="NN", help="only these, such as 03 05")
    parser.add_argument(
        "--folder", type=Path, default=layout.SOURCE, help="what reproduce wrote (the checkout)"
    )
    options = parser.parse_args()
    try:
        return 0 if verify(options.folder.resolve(), options.notebooks) else 1
    except InputError as error:
        print(f"verify: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())

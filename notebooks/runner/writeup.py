"""Write what follows from a run's results: the article, the data package and the report.

`reproduce` ends with this. After a change to a template in notebooks/article/, to
data/dictionary.yaml or to the docs, `python -m ascmodel.study.writeup` does it alone.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from ascmodel.errors import InputError
from ascmodel.study import layout

from . import article, datapackage, manifest
from .results import Results


def write_up(staging: Path, folder: Path, contents: manifest.Manifest) -> None:
    """Write under `staging`, from the results there and from those in `folder` that will stay."""
    from .report import write_report

    results = Results(contents, staging, folder)
    written = _texts(results, folder)
    for name, text in written.items():
        (staging / name).parent.mkdir(parents=True, exist_ok=True)
        (staging / name).write_text(text, "utf-8", newline="")
    write_report(staging / "report", results, written)


def stale(folder: Path) -> Iterator[str]:
    """The texts in `folder` that do not follow from the results beside them."""
    for name, text in _texts(Results(_manifest(folder), folder), folder).items():
        path = folder / name
        if not path.exists() or path.read_text("utf-8") != text:
            yield f"{name}: it is not what the results give; run python -m ascmodel.study.writeup"


def _texts(results: Results, folder: Path) -> dict[str, str]:
    return {datapackage.FILE: datapackage.text(results), **article.texts(results, folder)}


def _manifest(folder: Path) -> manifest.Manifest:
    if contents := manifest.read(folder):
        return contents
    raise InputError(f"{folder / layout.MANIFEST} is missing; run ascmodel reproduce first")


def main() -> int:
    parser = argparse.ArgumentParser("python -m ascmodel.study.writeup", description=__doc__)
    parser.add_argument(
        "--folder", type=Path, default=layout.SOURCE, help="what reproduce wrote (the checkout)"
    )
    folder = parser.parse_args().folder.resolve()
    try:
        write_up(folder, folder, _manifest(folder))
    except (InputError, OSError) as error:
        print(f"writeup: {error}", file=sys.stderr)
        return 2
    print(folder / "report" / "index.html")
    return 0


if __name__ == "__main__":
    sys.exit(main())

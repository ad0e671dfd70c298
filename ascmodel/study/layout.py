"""Where the compendium's files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (_PACKAGE / "compendium").is_dir()  # a wheel carries notebooks/ and data/ there
SOURCE = _PACKAGE / "compendium" if INSTALLED else _PACKAGE.parent
RESULTS = Path("data", "results")
MANIFEST = RESULTS / "manifest.json"


def notebooks() -> dict[str, Path]:
    """The numbered notebooks by name, in order."""
    return {path.stem: path for path in sorted((SOURCE / "notebooks").glob("[0-9][0-9]_*.ipynb"))}

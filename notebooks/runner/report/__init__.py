"""The HTML report: the article, the notebooks, their tables and the docs, all offline."""

import shutil
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from bs4 import BeautifulSoup
from jinja2 import Template

from ascmodel.study import layout

from ..article import ARTICLE
from ..results import Results
from . import evidence_pages, pages
from .first_page import first_page
from .links import address, give_anchors, mend_links

PROSE = 60  # characters, from which a cell gets a column wide enough to read
NOTICES = {
    "full": "",
    "quick": "This is a quick run, which only shows that the code works. Its results are no "
    "evidence for or against any claim.",
    "custom": "This run used its own parameters, which the manifest lists. It is not the "
    "published study.",
}


def write_report(target: Path, results: Results, written: Mapping[str, str]) -> None:
    """Write the report into `target`. It opens with the article, if that is among `written`."""
    # Pages are known by their source's place in the checkout, as the links between them are.
    notebooks = {
        name: pages.of_file(path) for name in results.notebooks if (path := results.find(name))
    }
    manual = {name: pages.of_file(path) for name, path in _manual().items()}
    if ARTICLE in written:
        first = pages.of_markdown(written[ARTICLE])
    else:
        first = first_page(results, notebooks)
    bodies = {ARTICLE: first, **notebooks, **manual}
    for body in bodies.values():
        give_anchors(body)
    bodies |= evidence_pages.connect(results, first, notebooks)
    navigation = {
        "Study": _menu([ARTICLE, *notebooks, evidence_pages.INDEX]),
        "Manual": _menu(list(manual)),
    }
    if ARTICLE in written:
        navigation["Study"][address(ARTICLE)] = "article"
    template = Template(
        Path(__file__).with_name("page.html.j2").read_text("utf-8"), autoescape=True
    )
    for name, body in bodies.items():
        mend_links(body, name, bodies.keys(), results, written.keys())
        page = template.render(
            title=pages.title(body),
            here=address(name),
            root="../" * address(name).count("/"),
            notice=NOTICES[results.manifest["design"]],
            navigation=navigation,
            has_code=body.select_one("details.code") is not None,
            body=_with_scrolling_tables(body),
        )
        path = target / address(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, "utf-8", newline="")
    _copy_mathjax(target / "mathjax")


def _manual() -> dict[str, Path]:
    """The docs, without the published article: a report shows only its own run's."""
    patterns = ("docs/*.md", "data/README.md", "notebooks/[a-z]*.ipynb")
    paths = [path for pattern in patterns for path in sorted(layout.SOURCE.glob(pattern))]
    named = {path.relative_to(layout.SOURCE).as_posix(): path for path in paths}
    named.pop(ARTICLE, None)
    return named


def _menu(sources: list[str]) -> dict[str, str]:
    special = {ARTICLE: "start", "data/README.md": "data"}
    menu = {}
    for source in sources:
        words = Path(source).stem.replace("_", " ").replace("-", " ")
        menu[address(source)] = special.get(source, words)
    return menu


def _with_scrolling_tables(body: BeautifulSoup) -> str:
    for table in body.select("table"):
        table.wrap(body.new_tag("div", attrs={"class": "wide"}))
    for cell in body.select("td"):
        if len(cell.get_text()) > PROSE:
            cell["class"] = "prose"
    return str(body)


def _copy_mathjax(target: Path) -> None:
    mathjax = find_spec("jupyter_server_mathjax")
    assert mathjax and mathjax.origin
    static = Path(mathjax.origin).with_name("static")
    # Contents only: the permissions of a read-only install must not come along.
    for path in filter(Path.is_file, static.rglob("*")):
        copy = target / path.relative_to(static)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)

"""The HTML report: the findings, the notebooks and the docs, with nothing from the network."""

import base64
import mimetypes
import posixpath
import re
import shutil
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
from bs4 import BeautifulSoup
from jinja2 import DictLoader, Template
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import markdown2html_mistune

from ascmodel.study import layout

from .. import tables
from ..manifest import Manifest
from .first_page import first_page
from .summary import refreshed

FOLDED = """
{% extends 'classic/base.html.j2' %}
{% block input_group %}
<details class="code"><summary>Code</summary>{{ super() }}</details>
{% endblock %}
"""
NOTICES = {
    "full": "",
    "quick": "This is a quick run, which only shows that the code works. Its results are no "
    "evidence for or against any claim.",
    "custom": "This run used its own parameters, which the manifest lists. It is not the "
    "published study.",
}
FIRST = "README.md"  # a link to it leads to the first page


def write_report(staging: Path, folder: Path, manifest: Manifest) -> None:
    """Write staging/report from the staged results, and from those in `folder` that will stay.

    If `folder` is the checkout, its README is staged too, with the findings of this run.
    """
    results = [f"notebooks/{name}.ipynb" for name in manifest["notebooks"]]
    kept = {*results, *manifest["files"], layout.MANIFEST.as_posix()}

    def find(name: str) -> Path | None:
        paths = [root / name for root in (staging, folder) if name in kept]
        return next(filter(Path.exists, paths), None)

    def table(name: str) -> pd.DataFrame | None:
        path = find(f"{layout.RESULTS.as_posix()}/{name}.csv")
        return tables.read_csv(path) if path else None

    def shipped(*patterns: str) -> dict[str, Path]:
        paths = [path for pattern in patterns for path in sorted(layout.SOURCE.glob(pattern))]
        return {path.relative_to(layout.SOURCE).as_posix(): path for path in paths}

    # Pages are known by their source's place in the checkout, as the links between them are.
    notebooks = {name: path for name in sorted(results) if (path := find(name))}
    manual = shipped("docs/*.md", "data/README.md", "notebooks/[a-z]*.ipynb")
    pages = {name: _body(path) for name, path in (notebooks | manual).items()}
    titles = {name: _title(pages[name], name) for name in notebooks}
    pages[FIRST] = BeautifulSoup("\n".join(first_page(find, table, titles)), "html.parser")
    navigation = {
        heading: {_address(name): _short_name(name) for name in group}
        for heading, group in {"Study": [FIRST, *notebooks], "Manual": list(manual)}.items()
    }
    template = Template(
        Path(__file__).with_name("page.html.j2").read_text("utf-8"), autoescape=True
    )
    for name, body in pages.items():
        _mend_links(body, name, set(pages), find)
        target = staging / "report" / _address(name)
        target.parent.mkdir(parents=True, exist_ok=True)
        page = template.render(
            title=_title(body, name),
            here=_address(name),
            root="../" * _address(name).count("/"),
            notice=NOTICES[manifest["design"]],
            navigation=navigation,
            has_code=body.select_one("details.code") is not None,
            body=str(body),
        )
        target.write_text(page, "utf-8", newline="")
    _copy_mathjax(staging / "report" / "mathjax")
    if folder == layout.SOURCE and (folder / FIRST).exists():
        readme = refreshed((folder / FIRST).read_text("utf-8"), table)
        (staging / FIRST).write_text(readme, "utf-8", newline="")


def _body(path: Path) -> BeautifulSoup:
    if path.suffix == ".md":
        return BeautifulSoup(markdown2html_mistune(path.read_text("utf-8")), "html.parser")
    html, _ = _exporter().from_notebook_node(nbformat.read(path, as_version=4))
    return BeautifulSoup(html, "html.parser")


@cache
def _exporter() -> HTMLExporter:
    exporter = HTMLExporter(
        template_name="basic",
        template_file="folded",
        extra_loaders=[DictLoader({"folded": FOLDED})],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.log.setLevel("ERROR")
    return exporter


def _title(body: BeautifulSoup, name: str) -> str:
    return body.h1.get_text().rstrip("¶") if body.h1 else _short_name(name)


def _short_name(source: str) -> str:
    special = {FIRST: "start", "data/README.md": "data"}
    return special.get(source, re.sub("[_-]", " ", Path(source).stem))


def _address(source: str) -> str:
    """A page's place in the report."""
    special = {FIRST: "index.html", "data/README.md": "docs/data.html"}
    return special.get(source, f"{posixpath.splitext(source.removeprefix('notebooks/'))[0]}.html")


def _anchor(heading: str) -> str:
    """A heading's anchor as GitHub makes it, from its text or from Jupyter's anchor for it."""
    return re.sub(r"[^\w-]", "", unquote(heading).lower().replace(" ", "-"))


def _mend_links(
    body: BeautifulSoup, source: str, pages: set[str], find: Callable[[str], Path | None]
) -> None:
    """Turn links that work in the checkout into links that work in the report."""

    def meant(link: Any) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(source), unquote(link.path)))

    root = "../" * _address(source).count("/")
    for pilcrow in body.select(".anchor-link"):
        pilcrow.decompose()
    for heading in body.select("h1, h2, h3, h4, h5, h6"):
        heading["id"] = _anchor(heading.get_text())
    for tag in body.select("a[href]"):
        link = urlsplit(str(tag["href"]))
        if link.scheme or link.netloc:
            continue
        name = meant(link) if link.path else source
        if name in pages:
            part = f"#{_anchor(link.fragment)}" if link.fragment and name != FIRST else ""
            tag["href"] = f"{root}{_address(name)}{part}"
        elif find(name):
            tag["href"] = f"{root}../{name}"
        else:  # source code, or a notebook that was not run: the report has no such page
            tag.unwrap()
    for tag in body.select("img[src]"):
        link = urlsplit(str(tag["src"]))
        if link.scheme == "data":
            continue
        path = find(meant(link)) or layout.SOURCE / meant(link)
        if path.is_file():
            encoded = base64.b64encode(path.read_bytes()).decode()
            tag["src"] = f"data:{mimetypes.guess_type(path)[0]};base64,{encoded}"
        else:
            tag.replace_with(str(tag.get("alt", "")))


def _copy_mathjax(target: Path) -> None:
    mathjax = find_spec("jupyter_server_mathjax")
    assert mathjax and mathjax.origin
    static = Path(mathjax.origin).with_name("static")
    # Contents only: the permissions of a read-only install must not come along.
    for path in filter(Path.is_file, static.rglob("*")):
        copy = target / path.relative_to(static)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)

"""From links that work in the checkout to links that work in the report."""

import base64
import mimetypes
import posixpath
import re
from collections.abc import Container
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from ascmodel.study import layout

from ..article import ARTICLE, README
from ..results import Results

HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
CELL = "cell-id="


def address(source: str) -> str:
    """A page's place in the report."""
    special = {ARTICLE: "index.html", "data/README.md": "docs/data.html"}
    stem, _ = posixpath.splitext(source.removeprefix("notebooks/"))
    return special.get(source, f"{stem}.html")


def meant(link: str, source: str) -> str:
    """The file of the checkout that a link on the page `source` leads to."""
    path = unquote(urlsplit(link).path)
    if not path:
        return source
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), path))


def give_anchors(body: BeautifulSoup) -> None:
    for heading in body.find_all(HEADINGS):
        heading["id"] = _anchor(heading.get_text())


def _anchor(heading: str) -> str:
    """A heading's anchor as GitHub makes it, from its text or from Jupyter's anchor for it."""
    heading = unquote(heading)
    if heading.startswith(CELL):
        return heading
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


def mend_links(
    body: BeautifulSoup,
    source: str,
    pages: Container[str],
    results: Results,
    written: Container[str],
) -> None:
    root = "../" * address(source).count("/")
    for tag in body.select("a[href]"):
        link = urlsplit(str(tag["href"]))
        if link.scheme or link.netloc:
            continue
        name = meant(str(tag["href"]), source)
        has_no_article = name == ARTICLE and ARTICLE not in written
        if name == README:
            tag["href"] = root + address(ARTICLE)
        elif name in pages and not tag.has_attr("download") and not has_no_article:
            tag["href"] = root + address(name)
            if link.fragment:
                tag["href"] = f"{tag['href']}#{_anchor(link.fragment)}"
        elif results.find(name) or name in written:
            tag["href"] = f"{root}../{name}"
        else:  # source code, or a notebook that was not run: the report has no such page
            tag.unwrap()
    _embed_pictures(body, source, results)


def _embed_pictures(body: BeautifulSoup, source: str, results: Results) -> None:
    for tag in body.select("img[src]"):
        if str(tag["src"]).startswith("data:"):
            continue
        name = meant(str(tag["src"]), source)
        path = results.find(name)
        if path is None and not name.startswith("figures/"):  # never another run's figure
            path = layout.SOURCE / name
        if path and path.is_file():
            encoded = base64.b64encode(path.read_bytes()).decode()
            tag["src"] = f"data:{mimetypes.guess_type(path)[0]};base64,{encoded}"
        else:
            tag.replace_with(str(tag.get("alt", "")))

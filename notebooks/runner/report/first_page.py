"""The first page of a run that has no article: a list of its notebooks, and no conclusion."""

from collections.abc import Mapping
from html import escape

from bs4 import BeautifulSoup

from ascmodel.study import layout

from ..results import Results
from . import pages


def first_page(results: Results, notebooks: Mapping[str, BeautifulSoup]) -> BeautifulSoup:
    """Its links are as from docs/, where the article would be."""
    items = [
        f'<li><a href="../{source}">{escape(pages.title(body))}</a></li>'
        for source, body in notebooks.items()
    ]
    return pages.of_html(
        f"<h1>A {results.manifest['design']} run of ascmodel</h1>"
        "<p>Each notebook below opens with the answer of this run. The article is written only "
        "from a run of all the notebooks with their own parameters, so this report has none.</p>"
        f"<ul>{''.join(items)}</ul>"
        f'<p>The <a href="../{layout.MANIFEST.as_posix()}">manifest</a> gives the parameters, '
        "seeds, input hashes and package versions behind every table and figure.</p>"
    )

"""A notebook or a page of the docs as the body of an HTML page."""

from functools import cache
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from jinja2 import DictLoader
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import markdown2html_mistune

FOLDED = """
{% extends 'classic/base.html.j2' %}
{% block input_group %}
<details class="code"><summary>Code</summary>{{ super() }}</details>
{% endblock %}
"""


def of_file(path: Path) -> BeautifulSoup:
    if path.suffix == ".md":
        return of_markdown(path.read_text("utf-8"))
    html, _ = _exporter().from_notebook_node(nbformat.read(path, as_version=4))
    return of_html(html)


def of_markdown(text: str) -> BeautifulSoup:
    return of_html(markdown2html_mistune(text))


def of_html(html: str) -> BeautifulSoup:
    body = BeautifulSoup(html, "html.parser")
    for pilcrow in body.select(".anchor-link"):
        pilcrow.decompose()
    return body


def title(body: BeautifulSoup) -> str:
    if body.h1 is None:
        return "Untitled"
    return body.h1.get_text()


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

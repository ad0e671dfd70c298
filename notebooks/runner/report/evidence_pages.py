"""A page for each table, and the links between a verdict, its notebook's cell and its data."""

import posixpath
from collections import defaultdict
from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd
from bs4 import BeautifulSoup

from .. import datapackage
from ..article import ARTICLE
from ..results import Results
from . import pages
from .links import HEADINGS, meant

INDEX = "data/tables.md"  # there is no such file: it names the page that lists the tables
SHOWN = 200  # rows; the CSV file has the rest

Sections = dict[str, str]  # the article's headings, by their anchors


def connect(
    results: Results, article: BeautifulSoup, notebooks: Mapping[str, BeautifulSoup]
) -> dict[str, BeautifulSoup]:
    """Put links under each cell that saves a table, and return the tables' pages."""
    citing = _citing_sections(article)
    resources = datapackage.resources(results)
    made = {INDEX: _index(resources)}
    for resource in resources:
        file = results.tables[resource["name"]]
        made[file] = _page(resource, results, citing[file])
        notebook, _, cell_id = results.cell_of(resource["name"]).partition("#")
        cell = notebooks[notebook].find(id=cell_id) if notebook in notebooks else None
        if cell_id and cell:
            data = _link(file, notebook, posixpath.basename(file))
            back = _way_back(citing[file], notebook)
            cell.append(pages.of_html(f'<p class="evidence">Data: {data}. {back}</p>'))
    return made


def _citing_sections(article: BeautifulSoup) -> dict[str, Sections]:
    """For each file, the sections of the article that link to it."""
    citing: dict[str, Sections] = defaultdict(dict)
    for link in article.select("a[href]"):
        if heading := link.find_previous(HEADINGS):
            citing[meant(str(link["href"]), ARTICLE)][str(heading["id"])] = heading.get_text()
    return citing


def _link(target: str, source: str, text: str, attributes: str = "") -> str:
    relative = posixpath.relpath(target, posixpath.dirname(source))
    return f'<a href="{escape(relative)}"{attributes}>{escape(text)}</a>'


def _way_back(sections: Sections, source: str) -> str:
    links = [_link(f"{ARTICLE}#{anchor}", source, text) for anchor, text in sections.items()]
    if not links:
        return ""
    return f"Back to the article: {'; '.join(links)}."


def _page(resource: dict[str, Any], results: Results, sections: Sections) -> BeautifulSoup:
    name = resource["name"]
    file = results.tables[name]
    frame = results.table(name)
    cell = _link(results.cell_of(name), file, f"this cell of notebook {resource['notebook'][:2]}")
    download = _link(file, file, "the CSV file", " download")
    fields = pd.DataFrame(resource["schema"]["fields"]).reindex(
        columns=["name", "unit", "description"]
    )
    fields = fields.set_axis(["Column", "Unit", "Meaning"], axis=1)
    rows = frame.head(SHOWN).map(lambda value: f"{value:.6g}" if _is_float(value) else value)
    rows = rows.set_axis(rows.index + 2).rename_axis(columns="row")  # as a spreadsheet counts
    return pages.of_html(
        f'<div class="plain"><h1>{escape(name)}</h1><p>{escape(resource["description"])}</p>'
        f'<p class="evidence">Saved by {cell}. {_way_back(sections, file)}</p>'
        f"<p>{len(rows):,} of the {len(frame):,} rows of {download}:</p>"
        f"{rows.to_html(border=0, na_rep='')}"
        f"<h2>Columns</h2>{fields.to_html(index=False, border=0, na_rep='')}</div>"
    )


def _is_float(value: Any) -> bool:
    return isinstance(value, float) and not pd.isna(value)


def _index(resources: list[dict[str, Any]]) -> BeautifulSoup:
    rows = [
        f"<tr><td>{resource['notebook'][:2]}</td>"
        f'<td><a href="{escape(resource["path"])}">{escape(resource["name"])}</a></td>'
        f"<td>{escape(resource['description'])}</td></tr>"
        for resource in sorted(resources, key=lambda resource: resource["notebook"])
    ]
    return pages.of_html(
        '<h1>The tables of this run</h1><table class="plain">'
        "<thead><tr><th>Notebook</th><th>Table</th><th>Holds</th></tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
    )

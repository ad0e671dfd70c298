"""The article and the README's findings, filled in from a run's results."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

import jinja2
import pandas as pd

from ascmodel.errors import InputError
from ascmodel.study import layout

from ..results import Results
from . import quoting

ARTICLE = "docs/article.md"
NUMBERS = "data/article_numbers.csv"
README = "README.md"
BEGIN = "<!-- Written by `make reproduce`, from here -->"
END = "<!-- to here. -->"
QUOTE = re.compile(f"{quoting.MARK}(.*?){quoting.MARK}")
HEADING = re.compile(r"^(?=#+ )", re.MULTILINE)
SUMMARIES = ("Abstract",)  # a later section has the evidence for each of their numbers


def texts(results: Results, folder: Path) -> dict[str, str]:
    """The article, the source of each of its numbers, and the README if `folder` is the checkout.

    A quick, custom or partial run gets none of them, since they speak of the whole study.
    """
    if not results.is_the_study or not _templates().is_dir():
        return {}
    sections = HEADING.split(_filled("article.md.j2", results))
    quotes = [quote for section in sections for quote in _quotes(section)]
    columns = ["section", "number", "table", "rows", "column"]
    written = {
        ARTICLE: "".join(_with_evidence(section, results) for section in sections).rstrip() + "\n",
        NUMBERS: pd.DataFrame(quotes, columns=columns).to_csv(index=False, lineterminator="\n"),
    }
    if folder == layout.SOURCE and (folder / README).exists():
        findings = QUOTE.sub("", _filled("findings.md.j2", results))
        written[README] = _between_marks((folder / README).read_text("utf-8"), findings)
    return written


def _templates() -> Path:
    return layout.SOURCE / "notebooks" / "article"


def _filled(template: str, results: Results) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_templates()),
        undefined=jinja2.StrictUndefined,
        finalize=_refuse_bare_numbers,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    sources = quoting.Sources(results)

    def evidence(table: str) -> str:
        notebook = results.notebook_of(table)[:2]
        cell = results.cell_of(table)
        return f"[notebook {notebook}](../{cell}), [data](../{results.tables[table]})"

    figure_numbers = count(1)

    def figure(name: str) -> str:
        """A figure with its notebook's caption. The article numbers its own few from 1."""
        file = f"figures/{name}.png"
        label = f"Figure {next(figure_numbers)}"
        caption = results.manifest["files"][file]["caption"]
        return f"![{label}](../{file})\n\n**{label}.** {caption} ({evidence(name)})"

    environment.filters.update(quoting.FILTERS)
    environment.globals.update(
        row=sources.row,
        rows=sources.rows,
        over=sources.over,
        parameter=sources.parameter,
        require=quoting.require,
        evidence=evidence,
        figure=figure,
    )
    try:
        return environment.get_template(template).render()
    except (jinja2.UndefinedError, KeyError) as error:
        raise InputError(
            f"notebooks/article/{template} asks for what no table has: {error}"
        ) from None


def _refuse_bare_numbers(value: Any) -> Any:
    """A number that skipped the filters would be missing from the list of sources."""
    if isinstance(value, int | float):
        raise InputError(f"the article quotes {value!r} without a filter, such as |n")
    return value


def _title(section: str) -> str:
    return section.partition("\n")[0].lstrip("# ")


def _quotes(section: str) -> Iterator[list[str]]:
    for quote in QUOTE.findall(section):
        yield [_title(section), *quote.split("\t")]


def _with_evidence(section: str, results: Results) -> str:
    """A section, closed by links to the tables that it quotes and to the cells that save them."""
    quoted = dict.fromkeys(table for _, _, table, _, _ in _quotes(section))
    links = [_links(table, results) for table in quoted if table in results.tables]
    text = QUOTE.sub("", section).rstrip() + "\n\n"
    if not links or _title(section) in SUMMARIES:
        return text
    return f"{text}<sub>Evidence: {', '.join(links)}.</sub>\n\n"


def _links(table: str, results: Results) -> str:
    file = PurePosixPath(results.tables[table])
    notebook = results.notebook_of(table)[:2]
    return f"[{file.name}](../{file}) ([{notebook}](../{results.cell_of(table)}))"


def _between_marks(readme: str, findings: str) -> str:
    before, _, rest = readme.partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise InputError(f"{README} has lost the marks {BEGIN} and {END} around its findings")
    return f"{before}{BEGIN}\n\n{findings.strip()}\n\n{END}{after}"

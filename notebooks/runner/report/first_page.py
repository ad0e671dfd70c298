"""The report's first page: the findings in brief, two pictures, and then every verdict."""

from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path

import pandas as pd
from nbconvert.filters.markdown_mistune import markdown2html_mistune

from ascmodel.study import layout

from .summary import Tables, summary

PICTURE, CROSSOVER = "figures/cranes.gif", "figures/fig22_crossover.png"


def first_page(
    find: Callable[[str], Path | None], table: Tables, titles: dict[str, str]
) -> Iterator[str]:
    """Pieces of HTML, with links as from the top of the checkout.

    `find` gives a result file's path, if there is one, and `titles` each notebook's title.
    """
    yield "<h1>Twin stacking cranes with a handshake bay</h1>"
    yield (
        "<p>Two cranes share one rail and cannot pass each other. A container that must cross the "
        "block changes cranes at the <i>handshake bay</i>. Huang and Han schedule such cranes "
        "with a mixed-integer linear program (MILP) and a genetic algorithm (GA). Their data is "
        "lost, so this replication tests their claims, and some questions of its own, on "
        "instances that it generates.</p>"
    )
    yield f'<h2>Findings</h2><div class="plain">{markdown2html_mistune(summary(table))}</div>'
    if find(PICTURE):
        yield (
            f'<figure><img src="{PICTURE}" alt="Two cranes at work, above their paths over time">'
            "<figcaption>The cranes relay containers through the handshake bay. The lower panel "
            "shows each crane's position over time.</figcaption></figure>"
        )
    if find(CROSSOVER):
        yield (
            f'<figure><img src="{CROSSOVER}" alt="When a handshake bay pays"><figcaption>The '
            "makespan with a handshake bay against that without, for the paper's cranes and for "
            "slower, realistic ones: means and 95% intervals. Below zero the handshake is quicker."
            " On the solid lines relays are forced, and on the dashed ones optional."
            "</figcaption></figure>"
        )
    if (findings := table("findings")) is not None:
        yield from _verdicts(findings)
    yield "<h2>Notebooks</h2><ul>"
    for source, title in titles.items():
        yield f'<li><a href="{source}">{escape(title)}</a></li>'
    yield (
        f'</ul><p>The <a href="{layout.MANIFEST.as_posix()}">manifest</a> gives the notebook, '
        "parameters, seeds, input hashes and package versions behind every table and figure.</p>"
    )


def _verdicts(findings: pd.DataFrame) -> Iterator[str]:
    yield (
        "<h2>Verdicts</h2><p>Each result is followed by its 95% interval, in brackets. "
        f"{_link('07_findings', 'Notebook ')} defines the terms, and says how a verdict is "
        "reached.</p>"
    )
    # The table of an earlier release lacks some columns.
    columns = ["claim", "whose", "paper", "rule", "instances", "ours", "beside", "verdict"]
    cells = findings.reindex(columns=[*columns, "status"])
    cells = cells.map(lambda x: "" if pd.isna(x) else escape(str(x)))
    paper = ("The paper: " + cells.paper + ". ").where(cells.paper != "", "")
    source = findings.notebook.map(lambda notebook: _link(notebook, "Notebook "))
    shown = pd.DataFrame(
        {
            "Claim": cells.claim + "<small>" + paper + source + "</small>",
            "Supported if": cells.rule,
            "Instances": cells.instances,
            "Our result": cells.ours + "<small>" + cells.beside + "</small>",
            "Verdict": "<b>" + cells.verdict + "</b><small>" + cells.status + "</small>",
        }
    )
    for whose, group in shown.groupby(cells.whose, sort=False):
        if whose:
            yield f"<h3>What {whose}</h3>"
        yield group.to_html(index=False, escape=False, border=0, classes="verdicts")


def _link(notebook: str, prefix: str = "") -> str:
    return f'<a href="notebooks/{notebook}.ipynb">{prefix}{notebook[:2]}</a>'

"""The findings in brief, as Markdown: they open the report and stand in the README."""

import re
from collections.abc import Callable, Iterable, Iterator
from html import escape
from string import ascii_uppercase

import pandas as pd

Tables = Callable[[str], pd.DataFrame | None]  # a saved table by its name, if the run has it

HEADLINES = {  # the tables with our findings, and their notebooks
    "headlines_handshake": "06_beyond_the_paper",
    "headlines_time_windows": "08_time_windows",
    "headlines_short_notice": "09_short_notice",
}
BEGIN, END = "<!-- Written by `make reproduce`, from here -->", "<!-- to here. -->"


def summary(table: Tables) -> str:
    """Both tables, with links as from the top of the checkout."""
    return "\n".join([*_the_papers_claims(table), "", *_our_findings(table)])


def refreshed(readme: str, table: Tables) -> str:
    """The README with today's summary between its two marks."""
    marked = re.compile(f"{re.escape(BEGIN)}.*{re.escape(END)}", re.DOTALL)
    return marked.sub(lambda _: f"{BEGIN}\n\n{summary(table)}\n\n{END}", readme)


def _the_papers_claims(table: Tables) -> Iterator[str]:
    yield "### Did the paper replicate?\n"
    if (claims := table("replication")) is None:
        yield "Notebook 07 has not been run into this folder."
        return
    yield _header(["The paper says", "Replicated?", "We measured (95% interval)"])
    for row in claims[["claim", "replicated", "measured"]].to_numpy():
        yield _row(map(_plain, row))
    yield (
        "\nA percentage compares the first thing named with the second, so + is longer or more. "
        "It is of the *makespan*, the time until the last container is set down, unless the row "
        'names another measure. "Open" means that the test could not decide. † marks a test '
        "[added when the results were known](docs/design.md#amendments). The other tests were "
        "fixed before these runs, but knowing the verdicts of an earlier study of ours.\n"
    )
    yield from (f"- {_plain(note)}" for note in claims.note.dropna() if note)
    yield (
        "\n[Notebook 07](notebooks/07_findings.ipynb) has every test, also of numbers 8 to 12, "
        "which are our own questions."
    )


def _our_findings(table: Tables) -> Iterator[str]:
    yield "### What we found\n"
    blocks = ["The paper's cranes (95% interval)", "Realistic cranes"]
    yield _header(["Finding", "Measured", *blocks, "Instances"])
    notes: list[str] = []
    for name, notebook in HEADLINES.items():
        link = f"[notebook {notebook[:2]}](notebooks/{notebook}.ipynb)"
        rows = table(name)
        if rows is None or "status" not in rows:  # release 1.1 saved only sentences
            yield _row([f"Run {link} to see its findings.", *[""] * 4])
            continue
        for row in rows.map(_plain).to_dict("records"):
            letter = ascii_uppercase[len(notes)]
            sentence = f"**{letter}. {row['finding']}** {row['status'].capitalize()}, {link}."
            yield _row([sentence, row["measure"], row["paper"], row["realistic"], row["instances"]])
            notes.append(f"- {letter}: {row['note']}")
    yield (
        "\nAn *exploratory* finding had no test fixed beforehand, and a *partly* exploratory one "
        "had one only for the paper's cranes. The *best bay* is chosen for each list, knowing all "
        "its tasks.\n"
    )
    yield from notes


def _header(names: list[str]) -> str:
    return f"{_row(names)}\n{_row(['---'] * len(names))}"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _plain(value: object) -> str:
    """Text that Markdown leaves as it is."""
    return re.sub(r"[|*_$]", lambda sign: f"&#{ord(sign[0])};", escape(str(value), quote=False))

"""The article's numbers come from the results, and its words cannot contradict them."""

import re

import pandas as pd
import pytest

from ascmodel import InputError
from ascmodel.study import article, layout, manifest, tables, writeup
from tests.study.support import write_notebook
from tests.support import ROOT

TEMPLATE = """# A title

## Relays
{% set cost = row("cost", block="paper") %}
{{ require(cost.high < 10, "relays cost little") -}}
The work is {{ cost|change }}, in {{ parameter("01", "size")|whole }} runs.
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A checkout with one notebook and one table. Calling it saves a cost, and writes it up."""
    monkeypatch.setattr(layout, "SOURCE", tmp_path)
    write_notebook(tmp_path, "01_a", 'study.table("cost", cost)')
    (tmp_path / "notebooks/article").mkdir()
    (tmp_path / "notebooks/article/article.md.j2").write_text(TEMPLATE)
    (tmp_path / "notebooks/article/findings.md.j2").write_text('{{ row("cost", low=0).mean|n }}')
    (tmp_path / "README.md").write_text(f"before {article.BEGIN} stale {article.END} after")
    contents = {
        "format": 1,
        "design": "full",
        "notebooks": {"01_a": {"parameters": {"size": 1200}}},
        "files": {"data/results/cost.csv": {"notebook": "01_a"}},
    }
    manifest.write(contents, tmp_path)

    def write(*values, design="full"):
        save(*values)
        writeup.write_up(tmp_path, tmp_path, contents | {"design": design})

    return write


def save(mean, low, high):
    rows = [("realistic", 7, 0, 9), ("paper", mean, low, high)]
    frame = pd.DataFrame(rows, columns=["block", "mean", "low", "high"])
    tables.write_csv(frame, layout.SOURCE / "data/results/cost.csv")


def text(name):
    return (layout.SOURCE / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((3.71, 1.99, 5.43), "3.7% longer (2.0 to 5.4)"),
        ((-3.71, -5.43, -1.99), "3.7% shorter (2.0 to 5.4)"),
        ((-0.6, -2.5, 1.3), "0.6% shorter (−1.3 to 2.5)"),
    ],
)
def test_the_words_follow_the_sign(study, values, words):
    study(*values)
    assert f"The work is {words}, in 1,200 runs." in text(article.ARTICLE)


def test_each_number_has_its_source_and_each_section_its_evidence(study):
    study(3.71, 1.99, 5.43)
    assert text(article.NUMBERS).splitlines()[1:] == [
        "Relays,3.7,cost,row 3,mean",
        "Relays,2.0,cost,row 3,low",
        "Relays,5.4,cost,row 3,high",
        'Relays,"1,200",manifest,01_a,size',
    ]
    assert "(../data/results/cost.csv) ([01](../notebooks/01_a.ipynb#cell-id=" in text(
        article.ARTICLE
    )
    assert text("README.md") == f"before {article.BEGIN}\n\n7.0\n\n{article.END} after"


def test_a_verdict_that_no_longer_holds_stops_the_run(study):
    with pytest.raises(InputError, match="says that relays cost little"):
        study(12, 11, 13)


@pytest.mark.parametrize(
    ("quoted", "cause"),
    [
        ("row('cost', block='paper').mean", "without a filter"),
        ("(2 * row('cost', block='paper').mean)|n", "no number of the results"),
        ("row('cost').mean|n", "one row of cost"),
        ("row('gone').mean|n", "no table 'gone'"),
        ("row('cost', block='paper').gone|n", "gone"),
    ],
)
def test_a_number_without_a_source_is_refused(study, quoted, cause):
    (layout.SOURCE / "notebooks/article/article.md.j2").write_text("{{ " + quoted + " }}")
    with pytest.raises(InputError, match=cause):
        study(3, 2, 4)


def test_a_changed_result_or_an_edited_number_is_stale(study):
    def stale():
        return [line.partition(":")[0] for line in writeup.stale(layout.SOURCE)]

    study(3.71, 1.99, 5.43)
    assert stale() == []
    (layout.SOURCE / "README.md").write_text(text("README.md").replace("7.0", "8.0"))
    assert stale() == ["README.md"]
    save(3.81, 1.99, 5.43)
    assert stale() == [article.ARTICLE, article.NUMBERS, "README.md"]


@pytest.mark.parametrize("design", ["quick", "custom"])
def test_another_design_does_not_show_the_published_conclusions(study, design):
    study(3.71, 1.99, 5.43)
    study(9, 8, 9.5, design=design)
    assert "3.7% longer" in text(article.ARTICLE)
    pages = [page.read_text("utf-8") for page in (layout.SOURCE / "report").rglob("*.html")]
    assert pages and not any("The work is" in page for page in pages)
    assert all('class="notice"' in page for page in pages)


@pytest.mark.parametrize("name", ["article.md.j2", "findings.md.j2"])
def test_no_measured_per_cent_is_typed_into_a_template(name):
    prose = (ROOT / "notebooks" / "article" / name).read_text("utf-8")
    prose = re.sub(r"\{[{%#].*?[}%#]\}", "X", prose, flags=re.DOTALL)
    assert re.findall(r"\d+\.\d+%", prose) == []

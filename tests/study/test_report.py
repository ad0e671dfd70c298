import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from ascmodel.study import evidence, layout, manifest, tables
from ascmodel.study.report import summary, write_report
from tests.support import ROOT

SENTENCE = "One slot costs <50% | *$1* or $2 more."


def read(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The committed study and docs, as the report of a quick run."""
    folder = tmp_path_factory.mktemp("folder")
    for part in ("data", "notebooks", "figures"):
        shutil.copytree(ROOT / part, folder / part)
    contents = manifest.read(folder) | {"design": "quick"}
    values = {"paper": [1, 2], "realistic": [3, 4]}
    rows = [evidence.headline(SENTENCE, "a", values, f"But {SENTENCE}", "exploratory")]
    tables.write_csv(pd.DataFrame(rows), folder / layout.RESULTS / "headlines_handshake.csv")
    write_report(folder, folder, contents)
    return folder / "report"


@pytest.fixture(scope="module")
def pages(report):
    return {path: read(path) for path in [*report.glob("*.html"), *report.glob("docs/*.html")]}


def test_it_opens_with_the_papers_claims_our_findings_and_then_the_verdicts(report, pages):
    main = pages[report / "index.html"].main
    claims, ours = ([row.text for row in t.select("tbody tr")] for t in main.select("table")[:2])
    replication = tables.read_csv(ROOT / layout.RESULTS / "replication.csv")
    assert [row.strip().splitlines() for row in claims] == replication.to_numpy()[:, :3].tolist()
    assert f"A. {SENTENCE} Exploratory" in ours[0] and SENTENCE not in ours[1]
    notes = [item.text for item in main.select(".plain li")]
    assert {f"A: But {SENTENCE}", replication.note[0]} <= set(notes)
    assert main.img["src"].startswith("data:image/")
    rows = [row.text for row in main.select(".verdicts tbody tr")]
    findings = tables.read_csv(ROOT / layout.RESULTS / "findings.csv")
    assert len(rows) == len(findings)
    for cells in findings.filter(["claim", "rule", "instances", "ours", "verdict"]).to_numpy():
        assert any(all(str(cell) in row for cell in cells) for row in rows)


def test_only_the_marked_part_of_the_readme_is_rewritten_even_from_old_tables():
    old = {"headlines_time_windows": pd.DataFrame({"finding": ["As release 1.1 saved it."]})}
    readme = summary.refreshed(f"before {summary.BEGIN} stale {summary.END} after", old.get)
    assert readme.startswith("before") and readme.endswith("after") and "stale" not in readme
    assert "Run [notebook 08]" in readme and summary.refreshed(readme, old.get) == readme


def test_every_page_of_a_quick_run_says_that_it_is_no_evidence(pages):
    assert len(pages) > len(layout.notebooks())
    assert all("no evidence" in page.select_one(".notice").text for page in pages.values())


def test_code_is_folded_away(report, pages):
    page = pages[report / "01_formulation.html"]
    code = page.select(".input")
    assert code and all(cell.parent.name == "details" for cell in code)
    assert not page.select("details[open], details .output")


def test_every_link_leads_somewhere_and_nothing_is_fetched(pages):
    broken = []
    for path, page in pages.items():
        for source in (tag["src"] for tag in page.select("[src]")):
            assert source.startswith("data:") or (path.parent / source.split("?")[0]).is_file()
        for link in (tag["href"] for tag in page.select("[href]:not(a[href^=http])")):
            file, _, anchor = link.partition("#")
            target = (path.parent / file).resolve()
            if not target.is_file() or (anchor and not pages[target].find(id=anchor)):
                broken.append((path.name, link))
    assert broken == []


def test_a_browser_draws_the_formulas_of_the_proofs(report):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not installed")
    options = "--headless --disable-gpu --no-first-run --disable-background-networking"
    options += " --disable-component-update --virtual-time-budget=60000 --dump-dom"
    options += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    line = [browser, *options.split(), f"--user-data-dir={Path('profile').absolute()}"]
    run = subprocess.run([*line, (report / "docs/proofs.html").as_uri()], capture_output=True)
    main = BeautifulSoup(run.stdout, "html.parser").main
    assert main.select(".MathJax") and not main.select(".merror, .noError, .MathJax_Error")
    for tag in main.select("script, code, pre"):
        tag.decompose()
    assert re.findall(r".{0,20}[$\\].{0,20}", main.text) == []

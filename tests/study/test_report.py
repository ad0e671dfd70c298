import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from ascmodel.study import manifest, writeup
from tests.support import ROOT


def read(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The report of the committed study."""
    folder = tmp_path_factory.mktemp("folder")
    for part in ("data", "notebooks", "figures"):
        shutil.copytree(ROOT / part, folder / part)
    writeup.write_up(folder, folder, manifest.read(folder))
    return folder / "report"


@pytest.fixture(scope="module")
def pages(report):
    paths = (path for path in report.rglob("*.html") if "mathjax" not in path.parts)
    return {path: read(path) for path in paths}


def test_it_opens_with_the_article_and_its_figures(report, pages):
    main = pages[report / "index.html"].main
    assert main.h2.text == "Abstract"
    assert 6 <= len(main.select('img[src^="data:image/"]')) <= 8


def test_each_verdict_links_to_its_cell_and_its_data_and_both_link_back(report, pages):
    article = pages[report / "index.html"].main
    verdicts = article.find("th", string="Verdict").find_parent("table")
    back = f"index.html#{verdicts.find_previous(['h2', 'h3'])['id']}"
    for row in verdicts.select("tbody tr"):
        cell, data = (link["href"] for link in row.select("td:last-child a"))
        notebook, _, anchor = cell.partition("#")
        shown = pages[report / notebook].find(id=anchor)
        assert Path(data).stem in shown.select_one("details.code").text
        assert shown.find("a", href=data) and shown.find("a", href=back)
        assert pages[report / data].find("a", href=f"../../{back}")
        assert pages[report / data].find("a", href=f"../../{cell}")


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

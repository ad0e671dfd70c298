"""The HTML report: the findings, then every notebook, with nothing fetched from the network."""

import shutil
from collections.abc import Iterator
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
from jinja2 import DictLoader
from nbconvert import HTMLExporter

from ascmodel.study import layout

TEMPLATE = """
{% extends 'lab/index.html.j2' %}
{% block html_head_js %}{% endblock %}
{% block html_head_js_mermaidjs %}{% endblock %}
{% block html_head_js_mathjax %}
<script type="text/x-mathjax-config">
MathJax.Hub.Config({
  tex2jax: {inlineMath: [['$', '$']], processEscapes: true, ignoreClass: 'dataframe'},
  'HTML-CSS': {availableFonts: [], preferredFont: null, webFont: 'STIX-Web', imageFont: null},
  messageStyle: 'none', showMathMenu: false});
</script>
<script src="mathjax/MathJax.js?config=TeX-AMS-MML_HTMLorMML-full"></script>
<style>
body.jp-Notebook {max-width: 1150px; margin: auto}
nav {font: 14px sans-serif; padding: 1em 0; border-bottom: 1px solid #ccc}
nav a {margin-right: 1.2em; color: #0072B2}
.jp-RenderedHTMLCommon table.index {font-size: 13px; table-layout: auto; margin-left: 0}
.jp-RenderedHTMLCommon table.index td, .jp-RenderedHTMLCommon table.index th {text-align: left}
</style>
{% endblock %}
{% block body_header %}{{ super() }}<nav>{{ resources.navigation | safe }}</nav>{% endblock %}
"""
NOTICES = {
    "full": "",
    "quick": "**This is a quick run.** Its design is too small to judge any claim by.",
    "custom": "**This run used its own parameters.** The manifest lists them.",
}


def write_report(staging: Path, folder: Path, manifest: dict[str, Any]) -> None:
    """Write staging/report from the staged notebooks, and from earlier ones for the others."""

    def newest(relative: Path) -> Path | None:
        return next(
            (root / relative for root in (staging, folder) if (root / relative).exists()), None
        )

    paths = {name: newest(Path("notebooks", f"{name}.ipynb")) for name in layout.notebooks()}
    pages = {name: nbformat.read(path, as_version=4) for name, path in paths.items() if path}
    text = "\n\n".join(_index(pages, newest(layout.RESULTS / "findings.csv"), manifest))
    pages = {"index": nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])} | pages
    report = staging / "report"
    mathjax = find_spec("jupyter_server_mathjax")
    assert mathjax and mathjax.origin
    # Contents only: the permissions of a read-only install must not come along.
    static = Path(mathjax.origin).with_name("static")
    for path in filter(Path.is_file, static.rglob("*")):
        target = report / "mathjax" / path.relative_to(static)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    exporter = HTMLExporter(extra_loaders=[DictLoader({"page": TEMPLATE})], template_file="page")
    exporter.log.setLevel("ERROR")
    links = " ".join(f'<a href="{name}.html">{name.replace("_", " ")}</a>' for name in pages)
    for name, notebook in pages.items():
        resources = {"metadata": {"name": f"ascmodel: {name}"}, "navigation": links}
        page, _ = exporter.from_notebook_node(notebook, resources)
        (report / f"{name}.html").write_text(page, "utf-8")


def _index(pages: dict[str, Any], findings: Path | None, manifest: dict[str, Any]) -> Iterator[str]:
    yield "# Twin stacking cranes with a handshake bay"
    yield (
        "A replication of a study by Huang and Han. The study's data is lost, so its claims are "
        f"tested on instances of our own. {NOTICES[manifest['design']]}"
    )
    yield "## Findings"
    if findings:
        table = pd.read_csv(findings, keep_default_na=False).map(lambda cell: escape(str(cell)))
        table["verdict"] = "<b>" + table.verdict + "</b>"
        table["notebook"] = [f'<a href="{name}.html">{name[:2]}</a>' for name in table.notebook]
        yield table.to_html(index=False, escape=False, classes="index", border=0)
        yield "[Notebook 07](07_findings.html) states the rule behind each verdict."
    else:
        yield "Notebook 07, which gives them, has not been run into this folder."
    yield "## Notebooks"
    titles = {
        name: page.cells[0].source.splitlines()[0].lstrip("# ") for name, page in pages.items()
    }
    yield "\n".join(f"- [{title}]({name}.html)" for name, title in titles.items())
    yield (
        f"The [manifest](../{layout.MANIFEST.as_posix()}) gives the notebook, parameters, seeds, "
        "input hashes and package versions behind every table and figure."
    )

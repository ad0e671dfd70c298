"""The committed results, docs and project files agree with each other."""

import fnmatch
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import ascmodel
from ascmodel.study import layout, parameters, writeup
from ascmodel.study.results import Results
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "data" / "README.md"]
MANIFEST = json.loads((ROOT / layout.MANIFEST).read_text())


def test_the_article_and_the_readme_follow_from_the_committed_results():
    assert list(writeup.stale(ROOT)) == []


def test_the_committed_results_are_a_full_run_with_every_item_of_the_paper():
    assert MANIFEST["design"] == "full"
    for name in layout.notebooks():
        assert MANIFEST["notebooks"][name]["parameters"] == parameters.defaults(name)
    wanted = [f"figures/fig{n:02}_*.{kind}" for n in range(1, 14) for kind in ("png", "pdf")]
    wanted += [f"data/results/{place}table{n}_*" for n in range(1, 5) for place in ("", "latex/")]
    assert all(fnmatch.filter(MANIFEST["files"], pattern) for pattern in wanted)
    folders = ("figures", "data/results", "data/instances")
    present = {p.relative_to(ROOT).as_posix() for f in folders for p in (ROOT / f).rglob("*.*")}
    assert present - {layout.MANIFEST.as_posix()} == set(MANIFEST["files"])


def test_every_table_and_column_has_its_meaning_and_unit():
    resources = json.loads((ROOT / "data" / "datapackage.json").read_text("utf-8"))["resources"]
    saved = {name for name in MANIFEST["files"] if re.match(r"data/results/.*\.csv", name)}
    assert {f"data/{resource['path']}" for resource in resources} == saved
    assert [resource["name"] for resource in resources if not resource["description"]] == []
    fields = [(r["name"], field) for r in resources for field in r["schema"]["fields"]]
    bare = [(t, f["name"]) for t, f in fields if not (f.get("description") and f.get("unit"))]
    assert bare == []


def test_the_dictionary_describes_nothing_that_is_gone():
    dictionary = yaml.safe_load((ROOT / "data" / "dictionary.yaml").read_text("utf-8"))
    results = Results(MANIFEST, ROOT)
    assert dictionary["tables"].keys() == results.tables.keys()
    shared = set()
    for name, entry in dictionary["tables"].items():
        columns, own = set(results.table(name)), set(entry.get("columns", {}))
        assert own <= columns, name
        shared |= columns - own
    assert set(dictionary["columns"]) == shared


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_executed_clean_and_exempt_only_what_varies(path):
    for cell in nbformat.read(path, as_version=4).cells:
        # A live widget has no output to store, so nbval only runs its cell.
        if cell.cell_type == "code" and "widget" not in cell.metadata.get("tags", []):
            tags = set(cell.metadata.get("tags", []))
            assert cell.execution_count and "NBVAL" not in cell.source
            if any(tag.startswith("nbval") for tag in tags):
                assert tags & {"clock", "varies", "answer"} and "nbval-skip" not in tags
    assert not re.search(r"/(home|root|tmp|Users)/\w+/|site-packages", path.read_text("utf-8"))


@pytest.mark.parametrize("name", layout.notebooks())
def test_the_answer_at_the_top_is_one_that_nbval_compares(name):
    cells = nbformat.read(layout.notebooks()[name], as_version=4).cells
    first, *others = [cell for cell in cells if cell.cell_type == "code"]
    (answer,) = first.outputs
    assert answer.data["text/markdown"].startswith("**Answer.**")
    assert any(answer in cell.outputs for cell in others)  # where only `varies` exempts it


def test_make_and_conda_install_the_same_pins():
    pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert pip[0] == "--constraint constraints.txt"
    makefile = (ROOT / "Makefile").read_text().replace('"', "")
    assert all(line in makefile for line in pip)
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    pins = {canonicalize_name(r.name): str(r.specifier) for r in map(Requirement, lines)}
    assert all(pin.startswith("==") for pin in pins.values())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for need in map(
        Requirement, sum(project["optional-dependencies"].values(), project["dependencies"])
    ):
        assert need.marker or pins[canonicalize_name(need.name)][2:] in need.specifier
    for name, version in MANIFEST["notebooks"]["07_findings"]["packages"].items():
        assert pins.get(name, f"=={ascmodel.__version__}") == f"=={version}"


def test_the_api_page_and_the_citation_are_current():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in ascmodel.__all__ if f"`{name}" not in page] == []
    assert all(getattr(ascmodel, name) for name in ascmodel.__all__)
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == ascmodel.__version__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}"[-20:])
def test_links_and_examples(page):
    """`sh` and `python` blocks are run. `console` blocks install, serve or take many minutes."""
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    for folder in ("data", "notebooks"):
        shutil.copytree(ROOT / folder, folder)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    env["JUPYTER_PREFER_ENV_PATH"] = "1"
    for language, runner in (("sh", ["bash", "-ec"]), ("python", [sys.executable, "-c"])):
        if code := "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)):
            run = subprocess.run([*runner, code], env=env, capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
    if page.name == "batches.md":  # its papermill runs, side by side
        best = ascmodel.collect("fig06_sweep", "out").groupby("bays").search.min()
        assert best.index.tolist() == [15, 25, 35] and Path("sweeps.png").exists()
        for bays, makespan in best.items():
            tasks = ascmodel.read_tasks(f"tasks-{bays}.csv", bays=bays, handling_time=20)
            assert ascmodel.sweep(tasks).makespan.min() == makespan


@pytest.mark.parametrize(
    "line",
    [
        "solvers import bounds, ga, kinds, milp, timing",
        "solvers.ga import operators",
        "solvers.milp import formulation",
        "study import claims, evidence, paper, picking, policies, tuning, verdicts, workloads",
        "study.drawings import charts, chromosomes, cranes",
        "study.policies import compare, solve_cases, summarize",
        "study.time_windows import arrivals, measured, with_closing_task",
    ],
)
def test_what_the_notebooks_of_release_1_1_import_is_still_there(line):
    exec(f"from ascmodel.{line}")

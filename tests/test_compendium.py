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
from ascmodel.study import layout, parameters, tables
from ascmodel.study.report import summary
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "data" / "README.md"]
MANIFEST = json.loads((ROOT / layout.MANIFEST).read_text())


def test_the_readme_has_the_findings_of_the_committed_results():
    text = summary.summary(lambda name: tables.read_csv(ROOT / layout.RESULTS / f"{name}.csv"))
    assert f"{summary.BEGIN}\n\n{text}\n\n{summary.END}" in (ROOT / "README.md").read_text("utf-8")
    assert text.count("| **") == 5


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


def test_the_data_readme_describes_every_table():
    described = (ROOT / "data" / "README.md").read_text("utf-8")
    names = [Path(name).stem for name in MANIFEST["files"] if name.endswith(".csv")]
    assert [name for name in names if f"`{name.removesuffix('_seeds')}`" not in described] == []
    listed = re.findall(r"^\| \d\d \|([^|]+)", described, re.MULTILINE)
    assert [name for name in re.findall("`(.+?)`", "".join(listed)) if name not in names] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_executed_clean_and_exempt_only_what_varies(path):
    for cell in nbformat.read(path, as_version=4).cells:
        # A live widget has no output to store, so nbval only runs its cell.
        if cell.cell_type == "code" and "widget" not in cell.metadata.get("tags", []):
            tags = set(cell.metadata.get("tags", []))
            assert cell.execution_count and "NBVAL" not in cell.source
            if any(tag.startswith("nbval") for tag in tags):
                assert tags & {"clock", "varies"} and "nbval-skip" not in tags
    assert not re.search(r"/(home|root|tmp|Users)/\w+/|site-packages", path.read_text("utf-8"))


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
    if page.name == "batches.md":  # its papermill loop
        for name in ("monday", "tuesday"):
            assert (
                ascmodel.check(ascmodel.read_schedule(f"out/{name}.json", f"mine/{name}.csv")) == []
            )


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

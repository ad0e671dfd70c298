import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ascmodel
from ascmodel.study import layout
from tests.study.support import snapshot
from tests.support import ROOT, wait_for


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    return ascmodel.reproduce(quick=True, notebooks=["02"], out=tmp_path_factory.mktemp("out"))


@pytest.fixture
def out(published, tmp_path):
    return Path(shutil.copytree(published, tmp_path / "out"))


def test_outputs_manifest_and_offline_report(published):
    manifest = json.loads((published / layout.MANIFEST).read_text())
    assert manifest["notebooks"]["02_small_instance_validation"]["parameters"]["tasks"] == 4
    entry = manifest["files"]["figures/fig14_collision.pdf"]
    assert entry["seeds"] == [0] and "three-tasks" in entry["inputs"]
    assert all((published / name).exists() for name in manifest["files"])
    for page in (published / "report").glob("*.html"):
        assert 'src="http' not in page.read_text("utf-8")
    assert (published / "report" / "mathjax" / "MathJax.js").exists()


def test_a_rerun_changes_nothing_even_if_python3_is_another_kernel(out, published, monkeypatch):
    spec = Path("jupyter/kernels/python3/kernel.json").absolute()
    spec.parent.mkdir(parents=True)
    spec.write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(spec.parents[2]))
    ascmodel.reproduce(quick=True, notebooks=["02"], out=out, fresh=True, workers=2)
    now, before = snapshot(out), snapshot(published)
    assert [name for name in now if now[name] != before[name] and name.parts[0] != "report"] == []


def test_a_failure_names_notebook_and_cell_and_keeps_the_results(out, published):
    with pytest.raises(ascmodel.InputError, match=r"02_small.* cell In\[5\].*--safety"):
        ascmodel.reproduce(quick=True, notebooks=["02"], out=out, parameters={"safeties": [99]})
    assert snapshot(out) == snapshot(published)


def test_a_killed_run_keeps_the_results(out, published):
    Path("p.yaml").write_text("02_small_instance_validation: {instance_seeds: [7]}")
    line = "-m ascmodel reproduce --quick --notebooks 02 03 --parameters p.yaml --out out"
    with subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.DEVNULL) as process:
        wait_for((out / ".ascmodel-cache/staging/data/results/validation_methods.csv").exists)
        process.kill()
    assert snapshot(out) == snapshot(published)


def test_quick_never_replaces_full_results(out, cli):
    path = out / layout.MANIFEST
    path.write_text(path.read_text().replace('"quick"', '"full"'))
    assert "holds full results" in cli("reproduce --quick --out out")[2]
    assert "published results" in cli(f"reproduce --quick --out {ROOT}")[2]


@pytest.mark.parametrize(
    ("yaml", "words"),
    [
        ("repeets: 3", "the nearest is 'repeats'"),
        ("04_ga_tuning: {populatons: [3]}", "the nearest is 'populations'"),
        ("04_ga_tunning: {repeats: 3}", "the nearest is '04_ga_tuning'"),
        ("repeats: many", "must be like 10"),
        ("a: [", "not valid YAML"),
        ("repeats: 3\nrepeats: 4", "line 2 sets repeats again"),
        ("time_limit: 1:30", "not '1:30'"),
    ],
)
def test_bad_parameter_files(cli, yaml, words):
    Path("p.yaml").write_text(yaml)
    status, _, err = cli("reproduce --parameters p.yaml --out out")
    assert status == 2 and words in err and not Path("out").exists()

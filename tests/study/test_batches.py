"""A notebook under plain papermill: its parameters, and its runs side by side."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import psutil
import pytest
from IPython.core import getipython
from papermill.translators import translate_parameters

import ascmodel
from ascmodel.study import injected, layout, parameters, record
from tests.study.support import write_notebook

CELL = 'bays = 39\nhandshake = "middle"\nsizes = [5]\nnow = ""\nout_dir = ""'


@pytest.fixture(autouse=True)
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "SOURCE", tmp_path / "source")
    write_notebook(layout.SOURCE, "01_a", "", parameters=CELL)
    write_notebook(layout.SOURCE, "02_b", "", parameters='repeats = 1\nout_dir = ""')
    with plt.rc_context():
        yield


@pytest.fixture
def study(monkeypatch):
    """A Study in a kernel into which papermill has injected some values."""

    def start(cell=CELL, **values):
        cells = ["", cell, translate_parameters("python3", "python", values), "study = ..."]
        shell = type("Shell", (), {"user_ns": {"In": cells}})
        exec("\n".join(cells), shell.user_ns)
        monkeypatch.setattr(getipython, "get_ipython", lambda: shell)
        return ascmodel.Study(values.get("out_dir"))

    return start


def test_runs_with_other_parameters_stay_and_equal_ones_are_replaced(study, caplog):
    for bays, makespan in [(25, 1), (30, 2), (25, 3)]:
        rows = pd.DataFrame({"handshake": [7], "makespan": [makespan]})
        study(bays=bays, out_dir="out").table("sweep", rows)
    study(bays=50, out_dir="out").rows("earlier_table", rows)
    study(bays=60, out_dir=2024).rows("sweep", rows)

    found = ascmodel.collect("sweep", ["out", "2024", "out/runs"]).sort_values("bays")
    assert found[["bays", "makespan"]].to_numpy().tolist() == [[25, 3], [30, 2], [60, 3]]
    assert found.iloc[0][["handshake", "handshake_parameter", "sizes"]].tolist() == [
        7,
        "middle",
        "[5]",
    ]
    assert all(Path(run, "data/results/latex/sweep.tex").exists() for run in found.run[:2])
    assert caplog.text.count("has not saved sweep") == 1
    assert pd.read_csv("out/data/results/sweep.csv").makespan.tolist() == [3]
    with pytest.raises(ascmodel.InputError, match="the nearest is 'sweep'"):
        ascmodel.collect("swep", "out")


def test_a_parameter_that_would_be_ignored_is_refused_or_named(study, caplog):
    with pytest.raises(ascmodel.InputError, match="'bayz'; the nearest is 'bays'"):
        study(bayz=25)
    with pytest.raises(ascmodel.InputError, match=r"sizes must be like \[5\].* -y"):
        study(sizes="[5, 10]")
    study(repeats=3, run_id=7, handshake=18, PAPERMILL_OUTPUT_PATH="x")
    assert caplog.messages == [
        "01_a has no parameter repeats, so 3 is not used",
        "01_a has no parameter run_id, so 7 is not used",
    ]


def test_a_notebook_of_ones_own_may_take_any_parameter(study):
    study("size = 1", label="a", out_dir="out").rows("t", pd.DataFrame({"n": [1]}))
    assert ascmodel.collect("t", "out").drop(columns="run").iloc[0].tolist() == [1, "a", 1]


@pytest.mark.parametrize(
    ("arguments", "values", "words"),
    [
        (["-y", "now: 10:20"], {"now": 620}, "as 620, not as '10:20'"),
        (["-f", "p.yaml"], {"sizes": [8]}, r"as \[8\], not as \[10\]"),
        (["-b", "bm93OiAxMDoyMA=="], {"now": 620}, "as 620"),
        (["-y", "{bays: 9, bays: 11}"], {"bays": 11}, "sets bays again"),
        (["-p", "now", "0820"], {"now": 820}, "Use -r now 0820"),
        (["-y", "now: '10:20'", "-p", "bays", "09"], {"now": "10:20", "bays": 9}, None),
    ],
)
def test_a_value_that_papermill_retyped_is_refused(study, monkeypatch, arguments, values, words):
    Path("p.yaml").write_text("sizes: [010]")
    command = ["python", "/bin/papermill", "in.ipynb", "out.ipynb", *arguments]
    monkeypatch.setattr(psutil.Process, "cmdline", lambda _: command)
    if words:
        with pytest.raises(ascmodel.InputError, match=words):
            study(**values)
    else:
        study(**values)
        assert injected.current_run().parameters.items() >= values.items()


def test_a_parameter_file_is_read_as_typed():
    Path("p.yaml").write_text("now: 10:20\n01: &a {bays: 010}\nsizes: [0x10, 1.5]\nhandshake: 18")
    wanted = {"now": "10:20", "bays": 10, "sizes": [16, 1.5], "handshake": 18}
    assert parameters.overrides("p.yaml") == {"01_a": wanted, "02_b": {}}
    merged = parameters.read_yaml("a: &a {n: 1}\nb: {<<: *a, n: 2}", "text")
    assert merged["b"] == {"n": 2}
    Path("p.yaml").write_text("01: {bays: 9}\n01_a: {bays: 11}")
    with pytest.raises(ascmodel.InputError, match="bays of 01_a is set twice"):
        parameters.overrides("p.yaml")


def test_the_published_table_comes_with_a_warning(monkeypatch, caplog):
    monkeypatch.setattr(record, "SOURCE", Path("published"))
    ascmodel.Study("published").rows("t", pd.DataFrame({"n": [1]}))
    own = ascmodel.Study("out")
    assert own.load("t").n[0] == 1 and "uses the published one" in caplog.text
    caplog.clear()
    own.rows("t", pd.DataFrame({"n": [2]}))
    assert own.load("t").n[0] == 2 and not caplog.text


def test_personal_settings_do_not_change_a_figure():
    for folder, settings in {"a": {}, "b": {"savefig.bbox": "tight", "lines.marker": "x"}}.items():
        plt.rcParams.update(settings)
        saving = ascmodel.Study(folder)
        figure, ax = plt.subplots(figsize=(2, 1))
        ax.plot([1, 2])
        saving.figure("f", figure, pd.DataFrame())
        plt.close(figure)
    assert Path("a/figures/f.png").read_bytes() == Path("b/figures/f.png").read_bytes()


def test_a_kernel_that_dies_at_its_start_gets_a_short_message(monkeypatch, capfd, caplog):
    Path("ipykernel_launcher.py").write_text("raise ImportError('no zmq here')")
    with pytest.raises(ascmodel.NotebookError, match="01_a: its kernel did not start.*no zmq here"):
        ascmodel.reproduce(out="out")
    assert "Traceback" not in capfd.readouterr().err and not caplog.text

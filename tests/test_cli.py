import json
import subprocess
import sys
from pathlib import Path

import pytest

import ascmodel

TASKS = "id,origin,destination\nA,0,27\n"


@pytest.fixture(autouse=True)
def task_file(in_scratch_folder):
    Path("t.csv").write_text(TASKS)


@pytest.mark.parametrize("line", ["solve t.csv --method milp", "evaluate t.csv --sea 0 --land 1"])
def test_the_documented_json(cli, line):
    status, out, _ = cli(f"{line} --json")
    document = json.loads(out)
    assert (status, document["format"], document["status"]) == (0, 1, "optimal")
    assert document["makespan"] == document["lower_bound"] == 40
    block = {"bays": 39, "handshake": 20, "speed": 1, "handling_time": 3, "safety": 1}
    assert document["block"] == block
    keys = ["id", "task", "crane", "origin", "destination", "pickup_start", "dropoff_start"]
    rows = [[0, "A", "sea", 0, 20, 0, 23], [1, "A", "land", 20, 27, 27, 37]]
    assert document["subtasks"] == [dict(zip(keys, row, strict=True)) for row in rows]


def test_sweep(cli):
    document = json.loads(cli("sweep t.csv --json")[1])
    assert (document["best_handshake"], len(document["bays"])) == (27, 39)
    assert document["bays"][19] == {
        "handshake": 20,
        "makespan": 40,
        "lower_bound": 40,
        "status": "optimal",
    }
    assert cli("sweep t.csv")[1].endswith("best handshake bay: 27\n")


def test_generate_solve_plot_and_check(cli):
    assert cli("generate --tasks 9 --seed 2 --out g.csv")[0] == 0
    assert cli("generate --tasks 9 --seed 2")[1] == Path("g.csv").read_text()
    status, out, _ = cli("solve g.csv --speed 1/2 --out s.json --plot p.png --gantt g.pdf")
    assert status == 0 and "interferences" in out and "sea order" in out
    assert Path("p.png").read_bytes()[1:4] == b"PNG" and Path("g.pdf").read_bytes()[:4] == b"%PDF"
    assert cli("check g.csv s.json")[0] == 0
    status, out, _ = cli("check g.csv s.json --speed 0.4")
    assert status == 1 and out.startswith("speed:")
    document = json.loads(Path("s.json").read_text())
    Path("s.json").write_text(json.dumps(document | {"makespan": 1}))
    assert cli("check g.csv s.json")[1].startswith("makespan: stated as 1 s")


def test_status_1(cli):
    Path("t.csv").write_text("origin,destination\n0,27\n40,9\n")
    status, _, err = cli("evaluate t.csv --sea 3,0 --land 2,1")
    assert status == 1 and "deadlock" in err
    ascmodel.write_tasks(ascmodel.generate(40, "relay"), "t.csv")
    status, out, _ = cli("solve t.csv --method milp --time-limit 0.01 --json --out s.csv")
    assert (status, json.loads(out)["makespan"], Path("s.csv").exists()) == (1, None, False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--handshake 40", "--handshake"),
        ("--handshake dynamic", "--window"),
        ("--window 60", "--handshake dynamic"),
        ("--bays 1001", "--bays"),
        ("--bays 20", "row 2"),
        *((f"--{name} {bad}", f"--{name}") for bad in ("nan", "inf", "0", "-1")
          for name in ("speed", "handling-time", "safety", "time-limit", "buffer", "budget")),
        ("--seed -1", "--seed"),
        ("--method ga --buffer 2", "--buffer"),
        ("--method milp --buffer 2", "--buffer"),
        ("--method ga --handshake dynamic --window 9", "--handshake dynamic"),
        ("--handshake none --buffer 2", "--buffer"),
        ("--population 9", "belongs to method ga"),
        ("--method ga --cxpb 2", "--cxpb"),
        ("--method milp --solver nonesuch", "--lp"),
        ("--plot p.doc", ".png"),
        ("--plot nowhere/p.png", "no folder"),
        ("--plot p.png --plot-window 900 999", "window"),
        ("--out ./t.csv", "is the input file"),
    ],
)  # fmt: skip
def test_bad_input_gives_status_2_and_overwrites_nothing(cli, options, words):
    Path("s.csv").write_text("old")
    status, out, err = cli(f"solve t.csv --out s.csv {options}")
    assert (status, out) == (2, "") and words in err
    assert (Path("s.csv").read_text(), Path("t.csv").read_text()) == ("old", TASKS)


def test_other_refusals(cli):
    assert "leaves out subtasks: 1" in cli("evaluate t.csv --sea 0")[2]
    assert "not this crane's: 1" in cli("evaluate t.csv --sea 0,1")[2]
    assert "cannot read none.csv" in cli("solve none.csv")[2]
    cli("generate --tasks 251 --out g.csv")
    assert "use --method search" in cli("solve g.csv --method milp")[2]


@pytest.mark.parametrize("name", ["solve", "sweep", "evaluate", "check", "generate", "reproduce"])
def test_help_has_an_example(cli, name):
    assert f"example:\n  ascmodel {name} " in cli(f"{name} --help")[1]


def test_importing_and_help_load_no_heavy_library():
    code = "import sys, ascmodel.cli as c; c.build_parser().format_help(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pyomo", "numba", "matplotlib", "papermill", "pandas"} & set(loaded)

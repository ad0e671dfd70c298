import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import ascmodel
from ascmodel.errors import SweepInterrupted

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
        "relays": 1,
        "max_vehicle_wait": 0,
        "peak_occupancy": 1,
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


def test_a_read_only_file_is_not_replaced(cli):
    Path("s.csv").write_text("old")
    Path("s.csv").chmod(0o444)
    status, _, err = cli("solve t.csv --out s.csv")
    assert (status, Path("s.csv").read_text()) == (2, "old") and "the file is read-only" in err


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


@pytest.mark.parametrize(
    "line", ["solve w.csv", "sweep w.csv", "evaluate w.csv --sea 0 --land 1", "check w.csv s.csv"]
)
def test_every_command_takes_the_reading_options_and_says_what_it_read(cli, line):
    Path("w.csv").write_text("Box,X0,X1,Gate,Yard,Qty\nA,0,27,08:01,7,2\nB,0,5,08:02,8,1\n")
    options = (
        "--column origin=X0 --column destination=X1 --column ready=Gate "
        "--where Yard=7 --ignore-column Qty --start 08:00"
    )
    assert "100 s" in cli(f"solve w.csv --out s.csv {options}")[1]
    status, _, err = cli(f"{line} {options}")
    assert status == 0 and "read w.csv: 1 task; block: bays 39" in err
    assert "ready = 'Gate'" in err and "'Qty'" in err


def test_help_names_the_required_columns(cli):
    assert "origin and destination; or type, side and bay" in cli("solve --help")[1]


def test_the_gas_options_reach_it(cli, monkeypatch):
    asked, solve = {}, ascmodel.solve

    def spy(instance, **options):
        asked.update(options)
        return solve(instance, **options)

    monkeypatch.setattr(ascmodel, "solve", spy, raising=False)
    assert cli("solve t.csv --method ga --generations 2 --decoder arrival --pmx textbook")[0] == 0
    assert (asked["decoder"], asked["pmx"]) == ("arrival", "textbook")


def test_an_interrupted_sweep_prints_its_finished_bays(cli, monkeypatch):
    finished = ascmodel.sweep(ascmodel.read_tasks("t.csv"))[25:28]

    def interrupted(*_, **__):
        raise SweepInterrupted(finished)

    monkeypatch.setattr(ascmodel, "sweep", interrupted, raising=False)
    status, out, err = cli("sweep t.csv")
    assert (status, len(out.splitlines())) == (130, 5) and "interrupted" in err
    assert out.endswith("best handshake bay so far: 27\n")
    document = json.loads(cli("sweep t.csv --json")[1])
    assert document["interrupted"] and [b["handshake"] for b in document["bays"]] == [26, 27, 28]


def test_a_run_that_the_time_limit_cut_says_so(cli, monkeypatch):
    assert "time limit" not in cli("solve t.csv --time-limit 100")[2]
    cut = replace(ascmodel.solve(ascmodel.read_tasks("t.csv")), timed_out=True)
    monkeypatch.setattr(ascmodel, "solve", lambda *_, **__: cut, raising=False)
    status, _, err = cli("solve t.csv --time-limit 1 --json")
    assert status == 0 and "the time limit cut the run" in err


def test_a_planners_day_from_work_list_to_checked_plan(cli):
    Path("w.csv").write_text(
        "Task No,From Bay,To Bay,Arrival,Deadline,Depends on,Pick-up duration (s)\n"
        "A,sea,27,08:00,,,\nB,12,12,,,,70\nC,12,gate,08:01,08:01:30,B,\n"
    )
    line = "solve w.csv --objective delay --handshake flexible --budget 0.01 --out p.xlsx --json"
    document = json.loads(cli(line)[1])
    exact = json.loads(cli(line.replace("--budget 0.01", "--method enumeration"))[1])
    assert (document["objective"], document["clock_start"]) == ("delay", "08:00:00")
    assert document["delay"] == document["delay_bound"] == exact["delay"] > 0
    status, out, _ = cli("check w.csv p.xlsx")
    assert status == 0 and f"total delay {exact['delay']} s" in out and "flexible" in out


def test_a_sweep_for_delay_shows_the_delay(cli):
    Path("t.csv").write_text("origin,destination\n0,3\n0,4\n")
    line = "sweep t.csv --bays 5 --objective delay --method dispatch --json"
    assert {"delay", "delay_bound"} <= json.loads(cli(line)[1])["bays"][0].keys()


SHIFT = "id,origin,destination,ready,after\n"
MORNING = f"{SHIFT}A,0,9,08:00,\nB,12,12,,\nC,12,land,08:05,B\nD,0,5,08:06,\n"
LATER = f"{SHIFT}C,12,land,08:09,B\nE,land,25,08:10,\n"  # C is late, D cancelled, E new


@pytest.mark.parametrize("plan", ["p.xlsx", "p.csv", "p.json"])
def test_replanning_over_the_old_plan(cli, plan):
    Path("t.csv").write_text(MORNING)
    method = "--method enumeration --objective delay"
    assert cli(f"solve t.csv --bays 30 --speed 1/2 --land-start 28 {method} --out {plan}")[0] == 0
    old = Path(f"old-{plan}")
    old.write_bytes(Path(plan).read_bytes())
    Path("t.csv").write_text(LATER)
    for bad in ("--now 08:03 --speed 1", "--now soon", "--now 5", ""):
        assert cli(f"solve t.csv {method} --keep {plan} --out {plan} {bad}")[0] == 2
        assert Path(plan).read_bytes() == old.read_bytes()
    status, out, err = cli(f"solve t.csv {method} --keep {plan} --now 08:03 --out {plan}")
    assert status == 0 and "kept" in out and "second 0 is 08:00:00" in err
    new = ascmodel.read_schedule(plan, "t.csv")
    assert (set(new.legs), new.now, new.block.land_start) == (set("ABCE"), 180, 28)
    assert (new.legs["C"][-1].dropoff_start, new.legs["E"][0].pickup_start) == (540, 600)
    assert (
        cli(f"check t.csv {plan}")[0] == cli(f"check t.csv {plan} --keep {old} --now 08:03")[0] == 0
    )
    assert cli(f"solve t.csv {method} --keep {plan} --now 08:08 --out {plan}")[0] == 0
    assert cli(f"check t.csv {plan}")[0] == 0


def test_check_judges_the_past_of_a_schedule_from_elsewhere(cli):
    Path("t.csv").write_text("id,origin,destination\nA,0,4\nB,0,6\n")
    assert cli("evaluate t.csv --speed 2 --sea 0,1 --out old.json")[0] == 0
    Path("t.csv").write_text("id,origin,destination\nB,0,6\n")
    rows = "task,crane,origin,destination,pickup_start,dropoff_start\nA,sea,0,4,{}\nB,sea,0,6,20,26"
    for times, status in (("0,5", 0), ("1,6", 1)):
        Path("new.csv").write_text(rows.format(times))
        assert cli("check t.csv new.csv --keep old.json --now 9")[0] == status


@pytest.mark.parametrize("plan", ["p.xlsx", "p.tsv", "p.json"])
def test_a_stored_plan_needs_none_of_its_options_again(cli, plan):
    Path("t.csv").write_text(MORNING)
    options = "--relay optional --sea-start 7 --objective delay --makespan-weight 2 --notice 30"
    stated = json.loads(cli(f"solve t.csv {options} --budget 0.01 --json --out {plan}")[1])
    schedule = ascmodel.read_schedule(plan, "t.csv")
    assert (schedule.block.relay, schedule.block.sea_start) == ("optional", 7)
    assert list(map(list, schedule.positions)) == stated["positions"] != []
    assert (stated["makespan_weight"], stated["notice"]) == (2, 30)
    assert cli(f"check t.csv {plan}")[0] == 0


def test_a_plots_window_may_be_on_the_clock(cli):
    Path("t.csv").write_text(MORNING)
    assert cli("solve t.csv --method dispatch --gantt g.svg --plot-window 08:04 08:06")[0] == 0
    assert "08:05" in Path("g.svg").read_text() and "08:03" not in Path("g.svg").read_text()


def test_a_milp_that_finds_nothing_points_to_a_warm_start(cli):
    cli("generate --tasks 20 --family relay --out g.csv")
    line = "solve g.csv --method milp --time-limit 0.01"
    status, _, err = cli(line)
    assert status == 1 and "--warm-start" in err
    assert cli(f"{line} --warm-start")[0] == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "line",
    [
        "generate --tasks 5",
        "solve t.csv --json",
        "sweep t.csv --method dispatch",
        "evaluate t.csv --sea 0 --land 1",
        "check t.csv s.json",
        "solve --help",
        "--version",
    ],
)
def test_a_full_disk_gets_one_line_and_a_failing_status(cli, monkeypatch, line):
    cli("solve t.csv --out s.json")
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        status, _, error = cli(line)
    assert status == 2
    assert error.endswith("ascmodel: cannot write to standard output: No space left on device\n")

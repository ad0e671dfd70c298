"""Changed lists that belie their plan: each is planned rightly, named, or refused with a way on."""

import json
import shutil
from pathlib import Path

import pytest

from ascmodel import InputError, Instance, Task, generate, read_tasks, run_grid, solve
from tests.support import ROOT

NIGHT = "--options night.options --objective delay"
KEEP = f"{NIGHT} --keep night-plan.csv"
FORMATS = pytest.mark.parametrize("plan", ["p.json", "p.csv", "p.xlsx"])


@pytest.fixture(autouse=True)
def lists(in_scratch_folder):
    shutil.copytree(ROOT / "tests" / "replanning", ".", dirs_exist_ok=True)


def write(name, *lines):
    Path(name).write_text("\n".join(lines))


def makespan(cli, line):
    status, out, error = cli(f"solve {line} --json")
    assert status == 0, error
    return json.loads(out)["makespan"]


@FORMATS
@pytest.mark.parametrize(("name", "now"), [("twice", 100), ("no-ids", 17)])
def test_row_numbers_that_may_have_moved_are_refused(cli, plan, name, now):
    cli(f"solve {name}.csv --out {plan}")
    status, _, error = cli(f"solve {name}-then.csv --keep {plan} --now {now}")
    assert status == 2 and "in a column 'id'" in error
    with pytest.raises(InputError, match="no ids"):
        run_grid(f"{name}-then.csv", keep=plan, now=now, cache=False)


def test_the_ids_that_the_refusal_asks_for_give_the_right_plan(cli):
    cli("solve twice.csv --out p.json")
    write("t.csv", "id,origin,destination", "MSCU1,sea,5", "TGHU2,land,30", "again,5,sea")
    assert makespan(cli, "t.csv --keep p.json --now 100") == 111


def test_row_numbers_that_turn_into_ids_are_refused(cli):
    cli("solve twice-then.csv --out p.json")
    write("t.csv", "container,origin,destination", "TGHU2,land,30", "MSCU1,5,sea")
    status, _, error = cli("solve t.csv --keep p.json --now 12")
    assert status == 2 and "whether task 'TGHU2' is done" in error


@pytest.mark.parametrize(
    ("rows", "end"), [(["sea,10", "sea,5", "sea,7"], 55), (["sea,10", "sea,6"], 38)]
)
def test_a_list_without_ids_may_grow_or_change_where_nothing_can_be_mistaken(cli, rows, end):
    write("a.csv", "origin,destination", "sea,10", "sea,5")
    write("b.csv", "origin,destination", *rows)
    cli("evaluate a.csv --sea 0,1 --out p.json")
    assert makespan(cli, "b.csv --keep p.json --now 5") == end


@FORMATS
@pytest.mark.parametrize("rows", [[], ["A,sea,10,,done"]], ids=["missing", "left out"])
@pytest.mark.parametrize("after", ["A", "M"], ids=["directly", "through a cancelled task"])
def test_a_task_waits_for_one_that_is_still_being_set_down(cli, plan, rows, after):
    cli(f"solve after.csv --handling-time 30 --out {plan}")
    write("t.csv", "id,origin,destination,after,x", f"B,land,30,{after},", "M,3,4,A,done", *rows)
    line = f"t.csv --where x!=done --keep {plan} --now 41"
    assert makespan(cli, f"{line} --out new.json") == 140
    assert cli(f"check t.csv new.json --where x!=done --keep {plan} --now 41")[0] == 0
    write("free.csv", "id,origin,destination", "B,land,30")
    cli(f"solve free.csv --keep {plan} --now 41 --out early.json")
    assert cli("check t.csv early.json --where x!=done")[1].startswith("precedence")


@FORMATS
@pytest.mark.parametrize(("duration", "now"), [("", 13), ("12", 13), ("", 5), ("12", 30)])
def test_another_duration_of_a_past_lift_is_refused_by_name(cli, plan, duration, now):
    cli(f"solve duration.csv --out {plan}")
    write("t.csv", "id,origin,destination,pickup_duration", f"A,sea,10,{duration}")
    status, _, error = cli(f"solve t.csv --keep {plan} --now {now}")
    assert status == 2 and "task 'A' has a pickup_duration of" in error


def test_a_lift_that_is_under_way_may_take_longer(cli):
    cli("solve duration.csv --out p.json")
    write("t.csv", "id,origin,destination,pickup_duration", "A,sea,10,15")
    assert makespan(cli, "t.csv --keep p.json --now 5") == 28


@FORMATS
def test_the_past_delay_and_the_delay_to_come_are_each_stated(cli, plan):
    cli(f"solve late.csv {NIGHT} --out {plan}")
    for now in ("22:20", "22:25"):  # the second time, the old plan's tasks are history already
        out = cli(f"solve late-then.csv {NIGHT} --keep {plan} --now {now} --out {plan}")[1]
        assert "past delay    265.45 s in 2 task(s)" in out and "delay to come 0 s" in out
    assert cli(f"check late-then.csv {plan} --options night.options")[0] == 0


def test_open_tasks_that_count_as_done_are_named(cli, caplog):
    assert cli(f"solve night.csv {KEEP} --now 22:15")[0] == 0
    assert "by 22:15:00: 'A', 'B', 'T', 'R'" in caplog.text and "--follow" in caplog.text


def test_a_task_that_was_done_early_is_named(cli, caplog):
    assert "gone tasks    C" in cli(f"solve night-done-early.csv {KEEP} --now 22:10")[1]
    assert "had not begun them by 22:10:00: 'C'" in caplog.text
    assert "count as done, since" not in caplog.text


@pytest.mark.parametrize(
    ("name", "now", "words"),
    [
        ("night-done-while-held", "22:20", "task 'X' is left out by --where"),
        ("night-late-truck", "22:03", "task 'T' is lifted at 22:02:00, ready at 22:12:00"),
    ],
)
def test_a_refusal_is_true_and_its_way_on_works(cli, name, now, words):
    status, _, error = cli(f"solve {name}.csv {KEEP} --now {now}")
    assert status == 2 and words in error and "--follow in place of --keep" in error
    state = f"--follow night-plan.csv --start {now} --sea-start 10 --land-start 30"
    assert cli(f"solve {name}.csv {NIGHT} {state} --out new.csv")[0] == 0
    assert cli(f"check {name}.csv new.csv --options night.options --start {now}")[0] == 0


def test_with_a_lead_a_container_is_not_fetched_long_before_its_truck(cli):
    assert "waits 25 minutes with X on its hook; --lead" in cli(f"solve night.csv {NIGHT}")[1]
    cli(f"solve night.csv {NIGHT} --lead 600 --out p.json")
    out = cli(f"solve night-held.csv {NIGHT} --keep p.json --now 22:10")[1]
    assert "late tasks    none" in out and "--lead" not in out


def test_from_the_real_state_a_container_can_be_put_back(cli):
    text = Path("night-held.csv").read_text()
    text = text.replace("X,33,land", "back,33,33,,Open,\nX,33,land")
    write("t.csv", text.replace(",R\n", ",back\n"))
    state = "--start 22:10 --land-start 40 --land-holds back --lead 600"
    assert "late tasks    none" in cli(f"solve t.csv {NIGHT} --follow night-plan.csv {state}")[1]


@FORMATS
def test_a_list_with_nothing_open_gives_the_finished_shift(cli, plan):
    assert makespan(cli, f"night-all-done.csv {KEEP} --now 23:00 --out {plan}") == 2440
    line = "check night-all-done.csv {} --options night.options"
    assert cli(line.format(plan))[0] == 0
    assert cli(line.format("night-plan.csv") + " --keep night-plan.csv --now 23:00")[0] == 0
    status, _, error = cli(f"solve night-all-done.csv {KEEP} --now 22:20")
    assert status == 2 and "task 'X'" in error  # the plan has it on a hook


def test_a_users_column_in_an_older_plan_is_no_option(cli):
    assert cli("check from-1.1.csv from-1.1-plan.xlsx")[0] == 0


@FORMATS
@pytest.mark.parametrize("again", ["--follow {}", "--keep {} --now 22:01"])
def test_a_forgotten_objective_is_named(cli, caplog, plan, again):
    line = f"solve late.csv --options night.options {again.format(plan)}"
    cli(f"solve late.csv {NIGHT} --makespan-weight 2 --out {plan}")
    cli(f"{line} --objective makespan")
    assert "--objective" not in caplog.text
    cli(f"{line} --out {plan}")
    assert "made with --objective delay --makespan-weight 2" in caplog.text
    caplog.clear()
    cli(line)  # that plan was for the makespan
    assert "--objective" not in caplog.text


def test_so_is_one_that_an_older_plan_may_have_had(cli, caplog):
    cli("solve night.csv --options night.options --follow night-plan.csv")
    assert "give --objective delay" in caplog.text


def test_a_long_lists_summary_leads_with_the_end_the_late_tasks_and_the_next_moves():
    write("t.csv", "id,origin,destination,ready", *(f"J{k},sea,5,08:{k:02}" for k in range(25)))
    lines = str(solve(read_tasks("t.csv"), "dispatch")).splitlines()
    assert lines[:2] == ["ends          08:24:11", "late tasks    none"]
    assert lines[2].startswith("sea next      J0 at 08:00:00, sea to bay 5; J1 at 08:01:00")
    labels = {line[:14].strip() for line in lines}
    assert {"land next", "makespan", "lower bound", "sea order", "land order"} <= labels
    assert str(solve(generate(25), "dispatch")).startswith("makespan")


def test_a_crowded_handshake_bay_points_to_the_buffer():
    tasks = [Task(str(k), 0, 30) for k in range(12)]
    waiting = Instance(tasks).with_block(land_free=1000)
    assert "would hold 12 containers" in str(solve(waiting, "dispatch"))
    assert "--buffer" not in str(solve(waiting.with_block(buffer=11), "dispatch"))

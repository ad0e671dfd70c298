"""What users stored with a release still opens whole, and what they typed still works."""

import json
import pickle
import re
from pathlib import Path

import openpyxl
import pytest

import ascmodel
from ascmodel import Instance, check, read_schedule, read_tasks
from tests.support import ROOT

FIRST, SECOND, THIRD = (ROOT / "tests" / "releases" / name for name in ("1.0", "1.1", "1.2"))
YARD = {"options": THIRD / "yard.options"}


@pytest.mark.parametrize(
    ("path", "tasks"),
    [
        *((path, "tasks.csv") for path in sorted(FIRST.glob("schedule.*"))),
        *((path, "work_list.xlsx") for path in sorted(SECOND.glob("schedule.*"))),
    ],
    ids=lambda value: "/".join(Path(value).parts[-2:]),
)
def test_a_stored_schedule_opens_whole_and_passes(path, tasks):
    schedule = read_schedule(path, path.with_name(tasks))
    stored = json.loads(path.with_suffix(".json").read_text())
    assert [move._asdict() for move in schedule.moves] == stored["subtasks"]
    assert schedule.block == ascmodel.Block(**stored["block"]) and check(schedule) == []


@pytest.mark.parametrize("name", ["by_rows.json", "by_rows.xlsx"])
@pytest.mark.parametrize("header", ["container", "name"])
def test_a_schedule_that_names_the_rows_of_a_list_without_ids_passes(name, header):
    Path("t.csv").write_text((FIRST / "containers.csv").read_text().replace("container", header))
    schedule = read_schedule(FIRST / name, "t.csv")
    assert check(schedule) == [] and schedule.makespan == 73
    assert [move.task[-2:] for move in schedule.moves_of("sea")] == ["33", "11", "22"]


@pytest.mark.parametrize("names", ["2 0 1", "1 2 3", "A A B", "A  B"])
def test_and_so_it_does_whatever_that_column_holds(names):
    rows = zip(names.split(" "), ["0,27,0", "40,9,20", "12,0,5"], strict=True)
    Path("t.csv").write_text("\n".join(["name,origin,destination,ready", *map(",".join, rows)]))
    assert check(read_schedule(FIRST / "by_rows.json", "t.csv")) == []


def test_a_work_lists_column_in_a_stored_plan_is_not_taken_for_a_newer_option():
    book = openpyxl.load_workbook(SECOND / "schedule.xlsx")
    for cell in book.active[1]:
        cell.value = {"Owner": "Relay", "Remark": "Notice"}.get(cell.value, cell.value)
    book.save("plan.xlsx")
    assert check(read_schedule("plan.xlsx", SECOND / "work_list.xlsx")) == []


def test_rows_do_not_excuse_another_list():
    Path("t.csv").write_text((FIRST / "containers.csv").read_text().replace("0,27", "0,28"))
    assert [f.kind for f in check(read_schedule(FIRST / "by_rows.json", "t.csv"))] == [
        "wrong route"
    ]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_a_stored_task_file_opens_whole(suffix):
    kept = pickle.loads((SECOND / "result.pickle").read_bytes())
    assert read_tasks(SECOND / f"tasks.{suffix}").tasks == kept.instance.tasks


@pytest.mark.parametrize("release", [FIRST, THIRD], ids=["1.0", "1.2"])
def test_a_batchs_result_opens(release):
    row = pickle.loads((release / "saved_run.pickle").read_bytes())
    result = row["result"]
    assert result.instance == Instance([(0, 27), (40, 9)]) and check(result.schedule) == []
    assert result.to_dict()["makespan"] == row["makespan"] == 47 and "47 s" in str(result)
    ascmodel.write_schedule(result, "plan.xlsx")
    assert read_schedule("plan.xlsx", result.instance) == result.schedule


def test_a_result_of_the_second_release_opens_with_its_work_list():
    result = pickle.loads((SECOND / "result.pickle").read_bytes())
    assert (result.status, result.delay, result.makespan) == ("optimal", 78.5, 126.5)
    assert result.instance == read_tasks(SECOND / "work_list.xlsx", speed=2 / 3)
    assert "fragile" in result.instance.source.cells["C"] and "78.5 s" in str(result)
    ascmodel.write_schedule(result, "plan.xlsx")
    assert read_schedule("plan.xlsx", SECOND / "work_list.xlsx") == result.schedule
    assert ascmodel.plot_gantt(result).get_xlabel() == "Clock time"


@pytest.mark.parametrize(
    ("name", "tasks"),
    [
        *((f"schedule.{suffix}", "work_list.csv") for suffix in ("json", "csv", "tsv", "xlsx")),
        *((f"replanned.{suffix}", "later.csv") for suffix in ("json", "csv", "xlsx")),
    ],
)
def test_a_plan_of_the_third_release_opens_whole_and_can_be_kept_or_followed(name, tasks):
    path = THIRD / name
    stored = json.loads(path.with_suffix(".json").read_text())
    schedule = read_schedule(path, THIRD / tasks, **YARD)
    assert [move._asdict() for move in schedule.moves] == stored["subtasks"]
    assert schedule.block == ascmodel.Block(**stored["block"]) and check(schedule) == []
    assert (schedule.now, schedule.delay) == (stored.get("now"), stored["delay"])
    assert [*map(list, schedule.positions)] == stored.get("positions", [])

    later = read_tasks(THIRD / "later.csv", done=["B"], **YARD)
    aim = {"objective": "delay", "makespan_weight": 0.5}
    kept = ascmodel.solve(later, keep=path, now="00:00:30", **aim)
    assert check(kept.schedule, keep=path, now="00:00:30") == []
    assert kept.schedule.legs.keys() == {"007", "B", "C", "D", "E", "F"}
    assert set(ascmodel.solve(later, follow=path, **aim).changes.gone) == {"007", "B"}


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_a_task_file_of_the_third_release_opens_whole(suffix):
    listed = read_tasks(THIRD / "work_list.csv", **YARD)
    assert read_tasks(THIRD / f"tasks.{suffix}").tasks == listed.tasks


def test_a_replanned_result_of_the_third_release_opens_and_can_be_kept():
    result = pickle.loads((THIRD / "replanned.pickle").read_bytes())
    stored = json.loads((THIRD / "replanned.json").read_text())
    assert {name: stored[name] for name in result.to_dict()} == result.to_dict()
    assert "before 300 s (00:00:00)" in str(result) and result.changes is None
    ascmodel.write_schedule(result, "plan.xlsx")
    assert read_schedule("plan.xlsx", THIRD / "later.csv", **YARD).moves == result.schedule.moves
    aim = {"objective": "delay", "makespan_weight": 0.5}
    assert ascmodel.solve(result.instance, keep=result, now=320, **aim).value == result.value


def test_the_orders_that_solve_prints_paste_into_evaluate(cli):
    Path("t.csv").write_text((FIRST / "containers.csv").read_text())
    printed = cli("solve t.csv --method enumeration")[1]
    sea, land = re.findall(r"(?m)^(?:sea|land) order +(.*)", printed)
    assert cli(f"evaluate t.csv --sea {sea} --land {land}")[1].startswith("makespan      73 s")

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

FIRST, SECOND = (ROOT / "tests" / "releases" / version for version in ("1.0", "1.1"))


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


def test_a_batchs_result_of_the_first_release_opens():
    row = pickle.loads((FIRST / "saved_run.pickle").read_bytes())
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


def test_the_orders_that_solve_prints_paste_into_evaluate(cli):
    Path("t.csv").write_text((FIRST / "containers.csv").read_text())
    printed = cli("solve t.csv --method enumeration")[1]
    sea, land = re.findall(r"(?m)^(?:sea|land) order +(.*)", printed)
    assert cli(f"evaluate t.csv --sea {sea} --land {land}")[1].startswith("makespan      73 s")

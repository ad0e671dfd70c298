import shutil
import subprocess
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ascmodel
from ascmodel import InputError, read_schedule, write_schedule
from tests.files.support import read

WORK = """\
Container No,From Bay,To Bay,ETA,Deadline,Owner,Crane
TEST1000011,0,27,{0}08:15,{0}08:15,=1+1,x
TEST1000022,12,40,{0}08:15:10,{0}08:15:20,b\x0bell,y
"""


def plan_rows():
    header, *rows = openpyxl.load_workbook("plan.xlsx").active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_plan_opens_on_each_cranes_work_in_time_order():
    result = ascmodel.solve(read(WORK.format("2026-03-02 ")))
    write_schedule(result, "plan.xlsx")
    rows, schedule = plan_rows(), result.schedule
    assert [row["id"] for row in rows] == schedule.order("sea") + schedule.order("land")
    first = rows[0]
    assert (first["crane"], first["task"]) == ("sea", "TEST1000011")
    assert first["start"] == datetime(2026, 3, 2, 8, 15)
    assert first["finish"] == datetime(2026, 3, 2, 8, 15, 26)
    assert first["handover"] == "to land crane at bay 20"
    assert (first["Owner"], first["Crane (work list)"]) == ("=1+1", "x")
    assert first["makespan (s)"] == result.makespan
    late = {row["task"]: row["late (s)"] for row in rows if row["late (s)"]}
    assert late == schedule.delays and list(late) == ["TEST1000022"]
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.active.freeze_panes == "A2"
    assert all(cell.data_type != "f" for row in book.active for cell in row)
    assert dict(book["summary"].values)["makespan (s)"] == result.makespan


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
@pytest.mark.parametrize("day", ["", "2026-03-02 "])
def test_check_counts_from_the_start_that_the_schedule_states(suffix, day):
    result = ascmodel.solve(read(WORK.format(day), start="08:00", speed=1 / 3))
    write_schedule(result, f"plan.{suffix}")
    schedule = read_schedule(f"plan.{suffix}", "t.csv")
    assert schedule == result.schedule and ascmodel.check(schedule) == []
    faults = ascmodel.check(read_schedule(f"plan.{suffix}", "t.csv", start="07:00"))
    assert "not ready" in {fault.kind for fault in faults}


@pytest.mark.parametrize(("column", "value"), [("start", time(8, 14)), ("finish", time(9))])
def test_an_edited_clock_time_does_not_pass_unseen(column, value):
    write_schedule(ascmodel.solve(read(WORK.format(""))), "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.active.cell(2, list(plan_rows()[0]).index(column) + 1, value)
    book.save("plan.xlsx")
    with pytest.raises(InputError, match=f"row 2, column '{column}': does not match"):
        read_schedule("plan.xlsx", "t.csv")


@pytest.mark.parametrize("from_file", [True, False])
def test_a_finished_task_keeps_its_columns_once_the_list_has_dropped_it(from_file):
    header = "id,from,to,ready,Owner,Remark,Crane\n"
    done, waiting = "A,0,5,08:00,x,reefer,K1\n", "B,0,6,08:10,y,,K2\n"
    result = ascmodel.solve(read(header + done + waiting), "dispatch")
    for now in ("08:05", "08:06"):
        write_schedule(result, "plan.xlsx")
        keep = "plan.xlsx" if from_file else result
        result = ascmodel.solve(read(header + waiting), "dispatch", keep=keep, now=now)
    write_schedule(result, "plan.xlsx")
    cells = [(row["Owner"], row["Remark"], row["Crane (work list)"]) for row in plan_rows()]
    assert cells == [("x", "reefer", "K1"), ("y", None, "K2")]
    assert sum("work list" in name for name in plan_rows()[0]) == 1


def test_any_column_of_a_frame_reaches_the_plan():
    stamp = pd.Timestamp("2026-03-02 08:15", tz="UTC")
    others = {"a": [[1]], "updated": stamp, "b": float("inf"), "c": 2.5, "d": True, 7: 10**20}
    instance = ascmodel.read_tasks(pd.DataFrame({"from": 0, "to": 5, **others}))
    write_schedule(ascmodel.solve(instance), "plan.xlsx")
    row = plan_rows()[0]
    assert [row[str(name)] for name in others] == ["[1]", str(stamp), "inf", 2.5, True, str(10**20)]


def test_columns_that_would_make_a_plan_unreadable_are_left_out_and_named(monkeypatch, caplog):
    monkeypatch.setattr("ascmodel.files.schedules.saving.MEGABYTES", 0.002)
    write_schedule(ascmodel.solve(read(f"from,to,Owner,Note\n0,5,x,{'y' * 2000}")), "plan.xlsx")
    assert "Owner" in plan_rows()[0] and "Note" not in plan_rows()[0] and "'Note'" in caplog.text


def test_the_plan_is_set_up_for_one_page_across():
    remarks = "".join(f",Remark {k}" for k in range(30))
    rows = [
        f"T{k},{k}{', a remark' * 30},MSCU{k:07},{'land' if k % 2 else 'sea'}" for k in range(1, 6)
    ]
    instance = read("\n".join([f"id,destination{remarks},Container No,origin", *rows]), speed=0.7)
    result = ascmodel.solve(instance, "dispatch")
    write_schedule(result, "plan.xlsx")
    page, rows = openpyxl.load_workbook("plan.xlsx").active, plan_rows()
    assert page.sheet_properties.pageSetUpPr.fitToPage and page.page_setup.fitToHeight == 0
    assert page.print_title_rows == "$1:$1"
    assert [cut.id for cut in page.row_breaks.brk] == [1 + len(result.schedule.order("sea"))]
    printed = [cell.value for cell in page[page.print_area.split("!")[1]][0]]
    assert printed[:3] == ["crane", "task", "Container No"]
    assert "Remark 1" in printed and "Remark 29" not in printed
    assert {row["origin"] for row in rows} == {"sea", "land", 20}
    assert [row["start (s)"] for row in rows] == [round(row["pickup_start"]) for row in rows]
    assert read_schedule("plan.xlsx", instance) == result.schedule


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "csv"])
def test_an_overnight_plan_passes_after_a_spreadsheet_has_saved_it(kind):
    night = "id,origin,destination,ready\nA,0,27,{0}23:59:30\nB,40,9,{1}00:00\nC,9,0,{1}00:00:40"
    lists = {"dated": ("2026-03-02 ", "2026-03-03 "), "undated": ("", "")}
    for name, days in lists.items():
        Path(f"{name}.txt").write_text(night.format(*days))
        instance = ascmodel.read_tasks(f"{name}.txt", speed=0.7, start=f"{days[0]}23:59")
        result = ascmodel.solve(instance, "dispatch")
        write_schedule(result, f"{name}-plan.xlsx")
        write_schedule(result, f"{name}-table.csv")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    line = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "saved"]
    subprocess.run([*line, *Path().glob("*-*.*")], check=True, capture_output=True)
    saved = list(Path("saved").iterdir())
    assert len(saved) == 4
    for path in saved:
        assert ascmodel.check(read_schedule(path, f"{path.stem.split('-')[0]}.txt")) == []


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"])
@pytest.mark.parametrize("day", ["2026-03-02 ", "2026-03-25 "])
def test_a_spreadsheet_may_save_a_date_with_its_day_or_its_month_first(day, form):
    result = ascmodel.solve(read(WORK.format(day)), "dispatch")
    write_schedule(result, "plan.xlsx")
    pd.read_excel("plan.xlsx").to_csv("plan.csv", index=False, date_format=form)
    assert read_schedule("plan.csv", "t.csv") == result.schedule


def test_a_plan_saved_on_its_summary_is_still_read():
    result = ascmodel.solve(read(WORK.format("")))
    write_schedule(result, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.active = 1
    book.save("plan.xlsx")
    assert read_schedule("plan.xlsx", "t.csv") == result.schedule

"""Reading an old plan beside a changed list."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from ascmodel import InputError, Task, check, read_schedule, read_tasks, solve, write_schedule
from ascmodel.files import read_kept
from tests.support import ROOT

HEADER = "id,origin,destination,ready,due,delay_weight,pickup_duration\n"
OLD = "A,0,9,{0}23:50,{0}23:49,3,1.5\nB,12,12,,,,\nC,0,27,{0}23:58,,,\nD,30,40,{0}23:59,,,\n"
# A is finished and gone, C is late, D is cancelled and E is new.
NEW = "B,12,12,,,,\nC,0,27,{0}00:05,{0}00:06,,\nE,40,30,{0}00:10,,,\n"
DAYS = [("", ""), ("2026-03-02 ", "2026-03-03 ")]
formats = pytest.mark.parametrize("plan", ["p.json", "p.csv", "p.tsv", "p.xlsx"])


def listed(rows, day="", **options):
    Path("t.csv").write_text(HEADER + rows.format(day))
    return read_tasks("t.csv", **options)


def planned(day="", **options):
    return solve(listed(OLD, day, **options), "enumeration", objective="delay")


@formats
@pytest.mark.parametrize("days", DAYS, ids=["undated", "dated"])
def test_a_changed_list_counts_from_the_plans_second_0(plan, days):
    old = planned(days[0], speed=0.5)
    write_schedule(old, plan)
    instance, kept, now = read_kept(plan, listed(NEW, days[1]), "00:01")
    assert now == 660 and kept.moves == old.schedule.moves
    assert kept.instance == old.instance  # with A's times, weight and duration, and its own block
    assert instance.tasks == (
        Task("B", 12, 12),
        Task("C", 0, 27, 900, due=960),
        Task("E", 40, 30, 1200),
    )
    assert read_kept(kept, instance, now) == (instance, kept, now)
    assert read_kept(old, listed(NEW, days[1]), "00:01")[::2] == (instance, now)


def test_a_task_that_was_ready_before_the_plan_is_ready_at_once():
    instance = read_kept(planned(), listed("E,0,5,23:40,23:45,,\nF,0,6,23:55,,,"), 60)[0]
    assert instance.tasks == (Task("E", 0, 5, 0, due=-300), Task("F", 0, 6, 300))


def test_a_task_that_a_released_plan_says_nothing_of_was_on_time():
    folder = ROOT / "tests" / "releases" / "1.1"
    kept = read_kept(folder / "schedule.xlsx", listed("B,12,12,,,,20\nC,12,40,00:05,,,"), 90)[1]
    assert check(kept) == [] and "007" not in kept.delays
    assert kept.instance.by_id["B"].pickup_duration == 20


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("soon", "must be seconds or a time"),
        ("0815", "must be seconds or a time"),
        (-1, "must be a number"),
        ("23:40", "before second 0, which is 23:50"),
        ("23:55Z", "time zone"),
    ],
)
def test_a_bad_now_is_refused(now, words):
    with pytest.raises(InputError, match=f"--now.*{words}"):
        read_kept(planned(), listed(OLD), now)


def test_other_refusals():
    plain = listed("A,0,9,,,,")
    with pytest.raises(InputError, match="give it in seconds"):
        read_kept(solve(plain, "dispatch"), plain, "08:00")
    with pytest.raises(InputError, match="--keep.*must be a schedule"):
        read_kept(True, plain, 0)
    document = solve(plain, "dispatch").to_dict()
    for change, words in [({"positions": [[1, 2]]}, "positions"), ({"now": "x"}, "now must be")]:
        Path("p.json").write_text(json.dumps(document | change))
        with pytest.raises(InputError, match=f"p.json: .*{words}"):
            read_kept("p.json", plain, 0)


@formats
def test_a_replanned_file_needs_no_finished_task_in_the_list(plan):
    old = planned()
    positions = tuple((60 + k, 12, 30) for k in range(7))  # more than there are rows
    result = replace(old, schedule=replace(old.schedule, now=66, positions=positions))
    write_schedule(result, plan)
    for tasks in (listed(OLD.split("\n", 1)[1]), "t.csv"):
        schedule = read_schedule(plan, tasks)
        assert (schedule.now, schedule.positions, schedule.delay) == (66, positions, old.delay)
        assert schedule.instance.by_id == old.instance.by_id and check(schedule) == []
    listed(OLD.rsplit("D", 1)[0])  # but an unfinished one is missed
    assert "unknown task" in {fault.kind for fault in check(read_schedule(plan, "t.csv"))}


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_new_task_in_the_row_of_a_finished_one_is_still_to_do(cli, suffix):
    Path("a.csv").write_text("id,origin,destination\n0,0,7\n1,0,7\n")
    Path("b.csv").write_text("id,origin,destination\n1,0,7\n2,0,7\n")
    cli(f"solve a.csv --out plan.{suffix}")
    assert (
        json.loads(cli(f"solve b.csv --keep plan.{suffix} --now 500 --json")[1])["makespan"] == 520
    )
    assert cli(f"check b.csv plan.{suffix}")[0] == 1


def test_a_plan_that_starts_at_home_is_not_moved_to_another_start(cli):
    Path("t.csv").write_text("id,origin,destination,ready\nA,0,7,08:00\nB,40,30,08:02\n")
    cli("solve t.csv --out plan.json")
    status, _, error = cli("solve t.csv --keep plan.json --now 5 --sea-start 30")
    assert status == 2 and "its sea_start (--sea-start) is 0, not 30" in error
    assert "before 60 s (08:01:00)" in cli("solve t.csv --keep plan.json --now 08:01")[1]

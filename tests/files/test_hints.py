"""A refusal's hint, typed to the letter, gives the right reading."""

import re
import shlex
from pathlib import Path

import pytest

from ascmodel import InputError, read_tasks
from ascmodel.flags import file_parser
from tests.files.support import Page, listing, read, save


def hints(message):
    """Each run of options in a message, split as a shell would. Punctuation after one counts."""
    value = r"""(?:"[^"]*"|'[^']*')\S*|\S+"""
    runs = re.findall(rf"(?:--[a-z-]+(?:=| (?!with\b))(?:{value}) ?)+", message)
    return [shlex.split(run) for run in runs]


def following(path, choices, given):
    """The tasks, once each refusal in turn is answered with its hint of that number."""
    words = shlex.split(given)
    for choice in choices:
        with pytest.raises(InputError) as refusal:
            read_tasks(path, **vars(file_parser().parse_args(words)))
        words += hints(str(refusal.value))[choice]
    return read_tasks(path, **vars(file_parser().parse_args(words))).tasks


ZONE_OR_WINDOW = "2026-03-02 20:15-05:00|2026-03-02 20:20-05:00"


@pytest.mark.parametrize(
    ("columns", "given", "choices", "ready"),
    [
        ({"ETA": "0815|0817"}, "", [0], [0, 120]),
        ({"ETA": "0815|0817"}, "", [1], [815, 817]),
        ({"ETA": "081500|081630"}, "", [0], [0, 90]),
        ({"ETA": "08.15.00|08.16.30"}, "", [0], [0, 90]),
        ({"ETA": "0800 hrs|1002 hrs"}, "", [0], [0, 7320]),
        ({"ETA": "0800-0900|0830-0930"}, "", [0], [0, 1800]),
        ({"Gate": "0815|0817"}, "--column ready=Gate", [0], [0, 120]),
        ({"Start": "0815|0817"}, "", [0, 0], [0, 120]),
        ({"-x-": "08:15|08:17"}, "", [0], [0, 120]),
        ({"-x-": "08:15|08:17"}, "", [1], [0, 0]),
        ({"ready (min)": "2:00|5:30"}, "", [0], [120, 330]),
        ({"ready": "2 min|5"}, "", [0], [120, 300]),
        ({"ready": "05:10|31:30"}, "", [0], [310, 1890]),
        ({"ready": "08:15|NULL|08:17"}, "", [0], [0, 0, 120]),
        ({"ready": "11:55|1:02"}, "", [0], [39_180, 0]),
        ({"ready": "23:50|00:05"}, "", [0], [0, 900]),
        ({"ready": "23:50|00:05"}, "", [1], [85_500, 0]),
        ({"ready": "03/04/2026 23:58|03/05/2026 00:00"}, "", [1], [0, 120]),
        ({"Date": "03/04/2026|04/04/2026", "ETA": "23:58|00:00"}, "", [0], [0, 120]),
        (
            {"Date": "03/04/2026|04/04/2026", "ETA": "2358|0000"},
            "--column 'ready (hhmm)=ETA'",
            [0],
            [0, 120],
        ),
        ({"ready": "03/04/2026 20:15-05:00|03/04/2026 20:20-05:00"}, "", [0, 0], [0, 300]),
        ({"ready": "23:10|00:20"}, "--start 00:10", [0], [0, 600]),
        ({"ready": "23:10|00:20"}, "--start 00:10", [1], [82_800, 600]),
        ({"ready": "2026-03-02 23:10|2026-03-03 00:20"}, "--start 00:10", [0], [0, 600]),
        ({"ready": "2026-03-02 23:10|2026-03-03 00:20"}, "--start 00:10", [1], [82_800, 87_000]),
        ({"ready": "1|2", "arrival": "3|4"}, "", [1], [3, 4]),
        ({"ready": "1|2", "Status": "Done|Open"}, "", [0], [2]),
        ({"ready": "1|2", "Block": "A 1|B7"}, "", [0], [1]),
    ],
)
def test_hints_about_times_and_rows(columns, given, choices, ready):
    Path("t.csv").write_text(listing(**columns))
    assert [task.ready for task in following("t.csv", choices, given)] == ready


@pytest.mark.parametrize(
    ("columns", "given", "choice", "due"),
    [
        ({"ready": ZONE_OR_WINDOW}, "", 0, [None, None]),
        ({"ready": ZONE_OR_WINDOW}, "", 1, [31_500, 31_500]),
        ({"ready": "23:10|00:20", "due": "23:40|00:50"}, "--start 00:10", 0, [-1800, 2400]),
    ],
)
def test_hints_that_change_due_times(columns, given, choice, due):
    Path("t.csv").write_text(listing(**columns))
    assert [task.due for task in following("t.csv", [choice], given)] == due


@pytest.mark.parametrize(
    ("content", "ends"),
    [
        ("Move,from,to\n卸船,0,5\n提箱,12,0", [(0, 5), (12, 40)]),
        ("Move,Position\nload,A1-27-03\nload,A1-12-01", [(27, 0), (12, 0)]),
        ("Move,Bay,Yard Slot\nload,14,A1.27.03.2", [(27, 0)]),
        ("Move,bay,Yard Slot\nload,14,A1.27.03.2", [(27, 0)]),
        ("Move,Bay,ASC Bay\nload,14,27", [(27, 0)]),
        ("WI Type,from,to\ndischarge,,27\nload,12,", [(0, 27), (12, 0)]),
        ("WI Type,from,to\ndischarge,14,27", [(14, 27)]),
        ("origin,destinaton\n1,2", [(1, 2)]),
    ],
)
def test_hints_about_places(content, ends):
    Path("t.csv").write_text(content, encoding="utf-8")
    assert [task[1:3] for task in following("t.csv", [0], "")] == ends


def test_the_hint_about_another_sheet():
    path = save("xlsx", Page("a", [["x", "y"], [1, 2]]), Page("Sheet2", [["from", "to"], [0, 5]]))
    assert following(path, [-1], "")[0][1:3] == (0, 5)


def test_a_hint_adds_to_an_options_file():
    Path("o.txt").write_text('--column "ready (hhmm)=Gate" --start 00:10')
    tasks = read(listing(Gate="2310|0020"), options="o.txt", column="ready (day before)=Gate").tasks
    assert [task.ready for task in tasks] == [0, 600]

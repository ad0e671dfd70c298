"""What the user sees in a cell counts, in whichever file format."""

import pickle
from pathlib import Path

import openpyxl
import pytest

from ascmodel import InputError, read_tasks
from ascmodel.files.sheets.number_formats import as_shown
from tests.files.support import Page, save

# LibreOffice saved formats.xls and formats.ods from formats.xlsx. Each column's header holds its
# number format. Those that begin with `time` show 0, 90 and 180 minutes, or such clock times.
FOLDER = Path(__file__).parent / "work-lists"
HEADERS = next(openpyxl.load_workbook(FOLDER / "formats.xlsx").active.values)
each_format = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


def column(kind, name, header):
    return read_tasks(FOLDER / f"formats.{kind}", column={name: header}, quiet=True).tasks


def headers(word):
    found = [header for header in HEADERS if header.startswith(word)]
    assert found
    return found


@each_format
def test_a_format_that_shows_a_unit_or_a_clock(kind):
    read = {h: [task.ready for task in column(kind, "ready", h)] for h in headers("time")}
    assert read == dict.fromkeys(read, [0, 5400, 10_800])


@each_format
def test_a_format_that_is_not_understood_is_refused_with_its_cell(kind):
    for header in headers("odd"):
        with pytest.raises(InputError, match="row 3, column 'odd.*number format"):
            column(kind, "ready", header)


@each_format
def test_words_around_a_bay_or_a_weight_change_nothing(kind):
    for header in headers("count"):
        assert [task.origin for task in column(kind, "origin", header)] == [0, 2, 12], header
        assert [task.delay_weight for task in column(kind, "delay_weight", header)] == [0, 2, 12]


@each_format
def test_an_id_is_what_its_mask_shows(kind):
    instance = read_tasks(FOLDER / f"formats.{kind}")
    assert [task.id for task in instance.tasks] == ["T007", "T008", "T009"]
    as_typed = {"column": "after=note", "replace": "note:old new=7"}
    assert read_tasks(FOLDER / f"formats.{kind}", **as_typed).tasks[2].after == ("T007",)
    assert "1 struck-through row(s) were read too: 4" in str(instance.source)  # half of one cell
    assert pickle.loads(pickle.dumps(instance)).source == instance.source


@pytest.mark.parametrize("where", ["Size=40", "Size=40 ft"])
def test_an_option_may_name_the_number_or_what_is_shown(where):
    book = openpyxl.load_workbook(
        save("xlsx", Page("a", [["from", "to", "Size"], [0, 5, 20], [0, 6, 40]]))
    )
    for cell in book.active["C"]:
        cell.number_format = '0" ft"'
    book.save("t.xlsx")
    assert [task.destination for task in read_tasks("t.xlsx", where=where).tasks] == [6]


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (1200, "#,##0", 1200),
        (1200, r"#\ ##0", 1200),
        (2.5, "0", 2.5),
        (-3, "0_);[Red](0)", -3),
        (-3, '0" min"', "-3 min"),
        (7, "000_)", "007"),
        (2, "0 min", "2 min"),
        (2, '0"; or so"', "2; or so"),
        (5, '##":"##', "00:05"),
        (20260302, '0000"-"00"-"00', "2026-03-02"),
        (5, '[>9]0" h";[<0]0" s"', 5),
        (0, "hh:mm;;", None),
    ],
)
def test_the_grammar(number, code, shown):
    assert as_shown(number, code) == shown

import re
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest

from ascmodel import InputError, Task, read_tasks
from tests.files.support import FORMULA, ROWS, TASKS, Page, rezip, save

OTHER = [ROWS[0], ["Z", 0, 5]]
MISSPELT = [["id", "origin", "destinaton"], *ROWS[1:]]
COVER = [["Vessel", "Aurora"], ["Moves", 2]]
each_format = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


@each_format
def test_the_active_visible_sheet_is_read(kind, capsys):
    pages = Page("Old", OTHER, hidden=True), Page("Monday", OTHER), Page("Today", ROWS)
    assert read_tasks(save(kind, *pages, active=2)).tasks == TASKS
    notice = capsys.readouterr().err
    assert "(sheet Today)" in notice and "not read (see --sheet): 'Monday'" in notice
    assert read_tasks(f"t.{kind}", sheet="Old").tasks == (Task("Z", 0, 5),)
    pages = Page("Cover", COVER), Page("Example", OTHER), Page("Today", ROWS)
    assert read_tasks(save(kind, *pages)).tasks == TASKS


@each_format
@pytest.mark.parametrize(
    ("pages", "words"),
    [
        ([Page("Today", MISSPELT), Page("Old", OTHER, hidden=True)], "Today.*no header"),
        ([Page("Today", MISSPELT), Page("Sheet2", OTHER)], "(?s)Today.*no header.*--sheet Sheet2"),
        ([Page("Today", []), Page("Old", OTHER, hidden=True)], "Today.*no header"),
        ([Page("Today", ROWS[:1]), Page("Old", OTHER)], "Today.*no tasks"),
        ([Page("Today", []), Page("示例", OTHER)], "looks like an example"),
        ([Page("Example", OTHER), Page("Today", ROWS)], "--sheet"),
        ([Page("Cover", COVER), Page("Mon", OTHER), Page("Tue", ROWS)], "each hold a table"),
    ],
)
def test_no_other_sheet_stands_in(kind, pages, words):
    with pytest.raises(InputError, match=words):
        read_tasks(save(kind, *pages))


@each_format
def test_hidden_rows_are_read_and_named(kind, capsys):
    assert read_tasks(save(kind, Page("a", ROWS, hidden_rows=(3,)))).tasks == TASKS
    assert "1 hidden row(s) were read too: 3" in capsys.readouterr().err


@each_format
@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        ([datetime(2026, 3, 2, 23, 58), datetime(2026, 3, 3, 0, 0)], [0, 120]),
        ([time(0, 15), time(0, 17)], [0, 120]),
        ([timedelta(minutes=2), timedelta(minutes=5)], [120, 300]),
        ([timedelta(hours=23, minutes=59), timedelta(hours=24, minutes=1)], [0, 120]),
        ([None, 1.5], [0, 1.5]),
    ],
)
def test_time_cells(kind, cells, seconds):
    rows = [[*row, cell] for row, cell in zip(ROWS, ["ready", *cells], strict=True)]
    assert [task.ready for task in read_tasks(save(kind, Page("a", rows))).tasks] == seconds


@each_format
def test_date_cells_with_no_time_are_refused(kind):
    rows = [["from", "to", "ready"], [0, 5, datetime(2026, 3, 2)], [0, 6, datetime(2026, 3, 3)]]
    with pytest.raises(InputError, match="without a time of day"):
        read_tasks(save(kind, Page("a", rows)))


@each_format
@pytest.mark.parametrize("row", [[FORMULA, FORMULA], [0, 5, FORMULA]])
def test_a_formula_with_no_saved_value_is_not_blank(kind, row):
    with pytest.raises(InputError, match="row 3.*formula with no saved value"):
        read_tasks(save(kind, Page("a", [["from", "to", "ready"], [0, 5, 1], row])))


def test_saved_values_of_formulas():
    def with_value(typed, value, calculated=True):
        save("xlsx", Page("a", [["from", "to", "ready"], [0, 5, FORMULA]]))
        cell = f'<c r="C2" t="{typed}"><f>1+1</f><v>{value}</v></c>'
        rezip("t.xlsx", lambda xml: re.sub('<c r="C2".*?</c>', cell, xml))
        if calculated:
            rezip("t.xlsx", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
        return read_tasks("t.xlsx").tasks[0].ready

    assert (with_value("n", 2), with_value("n", 0), with_value("str", "")) == (2, 0, 0)
    with pytest.raises(InputError, match="no saved value"):
        with_value("n", 0, calculated=False)


@each_format
def test_merged_cells(kind):
    rows = [
        ["Work list"],
        ["id", "Bays", None, "ready (min)", "block"],
        [None, "from", "to", None, None],
        ["A", 0, 27, 2, "B7"],
        ["B", 12, 40, None, None],
        ["C", 3, 4, 5, "A1"],
    ]
    header = ((0, 0, 0, 4), (1, 0, 2, 0), (1, 1, 1, 2), (1, 3, 2, 3), (1, 4, 2, 4))
    path = save(kind, Page("a", rows, merged=(*header, (3, 3, 4, 3), (3, 4, 4, 4))))
    assert read_tasks(path, where="block=B7").tasks == (
        Task("A", 0, 27, 120),
        Task("B", 12, 40, 120),
    )
    path = save(kind, Page("a", [["from", "to", "ready"], [0, 5, None]], merged=((1, 1, 1, 2),)))
    with pytest.raises(InputError, match="merged with the one on its left"):
        read_tasks(path)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "csv"])
def test_one_sheet_as_libreoffice_saves_it(kind, capsys):
    tasks = read_tasks(Path(__file__).parent / "work-lists" / f"one-sheet.{kind}").tasks
    assert tasks == (
        Task("007", 0, 27, 0, due=3600),
        Task("B  2", 12, 40, 600, due=4200, after=("007",)),
        Task("C", 40, 8, 1200, pickup_duration=45),
    )
    assert ("1 struck-through row(s) were read too: 4" in capsys.readouterr().err) == (
        kind != "csv"
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "csv"])
def test_masks_and_empty_formulas_as_libreoffice_saves_them(kind):
    """`ready` holds 800 shown as 00":"00, and E3 a formula whose value is empty text."""
    path = Path(__file__).parent / "work-lists" / f"masks.{kind}"
    assert read_tasks(path, where="Wave!=7:00").tasks == (
        Task("A", 0, 27, 0, pickup_duration=1800),
        Task("B", 12, 40, 120),
    )


@pytest.mark.parametrize(
    ("in_archive", "in_references"),
    [
        (str.upper, str),
        (lambda name: name.replace("/", "\\"), str),
        (str, lambda xml: re.sub('Target="[^"]*', lambda x: x[0].replace("/", "\\"), xml)),
        (
            lambda name: name.replace("styles", "look/my s"),
            lambda xml: xml.replace("styles.x", "look/my%20s.x"),
        ),
        (lambda name: name.replace("workbook", "b"), lambda xml: xml.replace("workbook.x", "b.x")),
        (lambda name: name.replace("xl/", "a/b/"), lambda xml: xml.replace("xl/", "a/b/")),
        (lambda name: name.replace("_rels/.rels", "lost"), str),
    ],
)
def test_parts_are_found_through_their_relationships(in_archive, in_references):
    rows = [["from", "to", "ready"], ["sea", 5, time(8, 15)], [0, 6, time(8, 17)]]
    with zipfile.ZipFile(save("xlsx", Page("a", rows))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile("t.xlsx", "w") as archive:
        for name, xml in parts.items():
            archive.writestr(in_archive(name), in_references(xml))
    assert [task.ready for task in read_tasks("t.xlsx").tasks] == [0, 120]


def test_a_carriage_return_as_excel_writes_it():
    rows = [["id", "origin_x000D_", "to"], ["007_x000D_\n", 0, "27_x000D_"], ROWS[2]]
    assert read_tasks(save("xlsx", Page("a", rows))).tasks == TASKS


def test_rows_out_of_order():
    swap = re.compile('(<row r="2".*?</row>)(<row r="3".*?</row>)')
    rezip(save("xlsx", Page("a", ROWS)), lambda xml: swap.sub(r"\2\1", xml))
    assert b'</row><row r="2"' in zipfile.ZipFile("t.xlsx").read("xl/worksheets/sheet1.xml")[-400:]
    assert read_tasks("t.xlsx").tasks == TASKS


def test_strict_ooxml():
    usual = re.compile(r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/")
    rezip(
        save("xlsx", Page("a", ROWS)), lambda xml: usual.sub(r"http://purl.oclc.org/ooxml/\1/", xml)
    )
    assert read_tasks("t.xlsx").tasks == TASKS


@each_format
def test_a_damaged_workbook_is_refused(kind):
    path = Path(save(kind, Page("a", ROWS)))
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(InputError, match="not a readable"):
        read_tasks(path)


@pytest.mark.parametrize(
    ("repeats", "words"),
    [
        (('visible"', 'visible" table:number-rows-repeated="100001"'), "limit of 100,000 tasks"),
        (('value="5"', 'value="5" table:number-columns-repeated="999999999"'), "25,000,000 cells"),
    ],
)
def test_repeats_in_an_ods_file_meet_the_limits(repeats, words):
    def repeat_last(xml):
        return repeats[1].join(xml.rsplit(repeats[0], 1))

    rezip(save("ods", Page("a", [["from", "to"], [0, 5]])), repeat_last)
    with pytest.raises(InputError, match=words):
        read_tasks("t.ods")

import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from ascmodel import InputError, Instance, Task, read_tasks
from ascmodel.files.writing import replacing
from tests.files.support import TASKS, read

CLEAN = "id,origin,destination\n007,0,27\nB,12,40\n"
CHINESE = "编号,类型,侧,贝位\n007,存箱,海侧,27\nB,提箱,陆侧,１２\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CHINESE.encode(e) for e in ("gbk", "utf-8", "utf-16")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n", "\n,,\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", " , ", "，")),
        "sep=;\nid;origin;destination\n007;0,0;27,0\nB;12,0;40",
        "Block 7, Monday\n\n TO ,Note,From,ID\n27.0,x,Seaside,007\nland,,12,B\n",
        'ID,Type,Side,Bay\n"007" ,S,sea,27\nB,r,LANDSIDE,12\n',
        "编号,起点,终点\n007,海侧,27\nB,12,陆侧\n",
        "id,origin,destination,type\n007,0,27,40HC\nB,12,40,20GP\n",
    ],
)
def test_files_as_people_save_them(content):
    assert read(content).tasks == TASKS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Müller", "cp1252"), ("Größe", "cp1252"), ("é", "cp1252"), ("箱A", "gbk")],
)
def test_ids_in_legacy_encodings(name, encoding):
    assert read(CLEAN.replace("B", name).encode(encoding)).tasks[1].id == name


def test_a_guessed_code_page_is_announced_and_can_be_overridden(caplog):
    content = CLEAN.replace("B", "Воту").encode("cp1251")
    assert read(content, encoding="cp1251").tasks[1].id == "Воту" and not caplog.text
    read(content)
    assert "give --encoding" in caplog.text


def test_ready_times_and_missing_ids():
    assert read("from;to;Ready (s)\nsea;5;1,5\n").tasks == (Task("0", 0, 5, 1.5),)


def test_workbooks_and_frames():
    rows = [["Monday"], ["id", "origin", "destination"], [7, 0, 27.0], [], ["B", "12", "land"]]
    book = workbook(notes=[["hello"]], plan=rows)
    book["plan"]["A3"].number_format = "000"
    book.save("t.xlsx")
    assert read_tasks("t.xlsx").tasks == TASKS
    frame = Instance(TASKS).to_frame()
    assert read_tasks(frame).tasks == read_tasks(frame.set_index("id")).tasks == TASKS
    with pytest.raises(InputError, match="row 1, column 'origin': the cell is empty"):
        read_tasks(pd.DataFrame({"origin": [1, None], "destination": [2, 3]}))
    workbook(a=rows, b=rows[:3]).save("t.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_tasks("t.xlsx")
    assert len(read_tasks("t.xlsx", sheet="b")) == 1


def test_all_bad_rows_are_reported_at_once():
    with pytest.raises(InputError) as error:
        read("id,origin,destination\nA,,3\nB,12.5,3\n\nC,#N/A,3\nD,0,55\nE,0,0\nA,1,2\nF,1,2,5\n")
    assert str(error.value).splitlines() == [
        "t.csv, row 2, column 'origin': the cell is empty",
        "t.csv, row 3, column 'origin': '12.5' is not a whole number",
        "t.csv, row 5, column 'origin': '#N/A' is not a number",
        "t.csv, row 6, column 'destination': '55' is outside the block (0 to 40)",
        "t.csv, row 7, column 'destination': origin and destination are both bay 0",
        "t.csv, row 8, column 'id': 'A' is a duplicate id, first used in row 2",
        "t.csv, row 9: has more cells than the header: '5'",
        "The block has 39 bays; if yours is longer, give its length with --bays (bays reach 55).",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("origin,destination\n", "no tasks"),
        ("a,b\n1,2\n", "no header row"),
        ("0,5\norigin,destination\n1,2\n", "row 1: looks like data"),
        ("origin,from,to\n1,2,3\n", "both mean 'origin'"),
        ('id,origin,destination\n"A,1,2\nB,1,2\n', "quotation marks"),
        ('origin,destination,ready\n1,2,"1,200"\n', "ambiguous"),
        ("origin,destination,ready\n1,2,-1\n", "is not from 0"),
        ("origin,destination,ready\n1,2,nan\n", "not a number"),
        ("origin,destination,type,side,bay\n0,5,S,sea,6\n", "origin and destination say"),
        ("type,side,bay\nS,sea,40\n", r"outside the block \(1 to 39\)"),
        ("origin,destination\n" + "x,1\n" * 80, "and 30 more"),
        ("origin,destination\n" + "0,1\n" * 100_001, "limit of 100,000"),
        ("id,origin,destination\nééé,1,2\n".encode() + b"\xeb,1,2", "is not utf-8 text"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x81\xff", "t.csv is not"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_bad_files_name_their_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_size_limits():
    with pytest.raises(InputError, match="larger than the limit of 50 MB"):
        read(b" " * 50_000_001)
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * 50_000_001)
    with pytest.raises(InputError, match="unpacks to more than the limit of 50 MB"):
        read_tasks("t.xlsx")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    Path("s.csv").write_text("old")
    with pytest.raises(InputError, match="disk full"), replacing("s.csv") as temporary:
        temporary.write_text("half")
        raise OSError(28, "disk full")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("s.csv", "old")]

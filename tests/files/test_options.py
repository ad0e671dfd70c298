import subprocess
import sys
from pathlib import Path

import pytest

from ascmodel import Task
from ascmodel.files.options import with_file
from tests.files.support import TASKS, listing, read, refusal

CODE = "{block}.{bay}.{row}"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("id,Move,Slot\n007,discharge,A1.27.3\nB,gate out,A1.12.1", {"split": {"Slot": CODE}}),
        ("id,Move,bay\n007,discharge,A1.27.3\nB,gate out,A1.12.1", {"split": f"bay={CODE}"}),
        (
            "id,Move,P\n007,0,A27031\nB,1,A12011",
            {"split": "P={block}{bay:2}{row:3}", "replace": {"Move": {0: "dsch", 1: "dlvr"}}},
        ),
        (
            "id,From,To\n007,Vessel,A1-27\nB,A1-12,gate\nC,B7-03,gate",
            {"split": ["From={block}-{origin}", "To={block}-{destination}"], "where": "block=A1"},
        ),
        (
            "id,Move,Slot,Stage\n007,discharge,A1.27.3,\nB,gate out,A1.12.1,Sent\nC,load,?,Done",
            {"split": {"Slot": CODE}, "where": "Stage != done"},
        ),
        (
            "id,Move,P\n007,01,A1.27.3.1\nB,02,A1.12.1.2\nC,01,A1.08.1.1",
            {
                "split": "P={b}.{bay}.{r}.{t}",
                "replace": {"Move": {1: "dsch", 2: "dlvr"}},
                "where": "bay!=8",
            },
        ),
        (
            "id,from,to,ready (hh:mm)\n007,QC1,27,00:00\nB,12,40,",
            {"replace": ["from:qc1=sea", "ready (hh:mm):00:00="]},
        ),
    ],
)
def test_a_terminals_own_codes(content, options):
    assert read(content, **options).tasks == TASKS


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"split": f"Slot={CODE}"}, "row 3, column 'Slot': 'A1.5.1.2' does not fit"),
        ({"split": f"Slot={CODE}", "where": "block=A1"}, "row 3"),
        ({"split": "Slot={block}{bay}"}, "need a width"),
        ({"split": "Slot={bay}.{bay}"}, "differently named"),
        ({"split": "Slot={bay:x}"}, "not a pattern"),
        ({"split": f"Code={CODE}"}, "no column 'Code'"),
        ({"replace": "Slot=x"}, "takes HEADER:OLD=NEW"),
    ],
)
def test_a_misfit_is_refused(options, words):
    assert words in refusal("Move,Slot\nload,A1.27.3\nload,A1.5.1.2", **options)


def test_a_pattern_cuts_a_cell_in_one_way_only():
    """With a choice of cuts, this cell would take for ever."""
    pattern = "a".join(f"{{p{n}}}" for n in range(40)) + "!"
    assert "does not fit" in refusal(listing(x="a" * 100_000), split={"x": pattern})


def test_an_options_file(cli):
    Path("yard.txt").write_text(
        "# Ann's export\n--column id=Move# --where 'Stage!=Done'  # not these\n"
        "--bays 50 \\\n--column origin=A --column destination=B\n--method dispatch\n",
        encoding="utf-16",
    )
    content = "Move#,A,B,C,Stage\nx,0,5,6,Done\ny,0,7,8,Open\nz,0,9,10,Held"
    instance = read(content, options="yard.txt")
    assert (len(instance), instance.block.bays) == (2, 50)
    beside = {"column": {"destination": "C"}, "where": "Stage!=Held", "bays": 30}
    instance = read(content, options=Path("yard.txt"), **beside)
    assert (instance.tasks, instance.block.bays) == ((Task("y", 0, 8),), 30)
    status, out, _ = cli("solve t.csv --bays 30 --options yard.txt --json --out s.json")
    assert status == 0 and '"method": "dispatch"' in out and '"bays": 30' in out
    assert cli("check t.csv s.json --bays 30 --options yard.txt")[0] == 0


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"charts\shift2.png", r"charts\shift2.png"),
        (r"..\charts\#2.png", r"..\charts\#2.png"),
        (r"charts\(old).png", r"charts\(old).png"),
        (r'"C:\My charts\new.png"  # today', r"C:\My charts\new.png"),
        (r"\\server\share\a.png", r"\\server\share\a.png"),
        (r"charts\\shift2.png", r"charts\shift2.png"),
        (r"my\ chart.png", "my chart.png"),
        (r'"a \"b\".png"', 'a "b".png'),
    ],
)
def test_a_windows_path_keeps_its_backslashes(typed, meant):
    Path("o.txt").write_text(f"--plot {typed}\r\n--replace 'a:b=' --sheet ''")
    read = with_file({"options": "o.txt"}, ["plot", "replace", "sheet"])
    assert read == {"plot": meant, "replace": ["a:b="], "sheet": ""}


def test_an_options_file_may_have_a_word_processors_quotes():
    Path("o.txt").write_text("--where “Job step!=Gone”", encoding="utf-8")
    assert len(read(listing(**{"Job step": "Open|Gone"}), options="o.txt")) == 1


@pytest.mark.parametrize("line", ["--colum id=x", "--bays x", "--where 'a=b", "--options o.txt"])
def test_a_bad_options_file_is_named(line):
    Path("o.txt").write_text(line)
    assert refusal(listing(x="1"), options="o.txt").startswith("o.txt: ")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_with_standard_error_closed_the_notice_stays_out_of_the_output():
    read(listing(x="1"))
    line = f"'{sys.executable}' -m ascmodel solve t.csv --method dispatch --json 2>&-"
    assert subprocess.run(line, shell=True, capture_output=True, check=True).stdout[:1] == b"{"

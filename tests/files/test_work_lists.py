import json
from pathlib import Path

import pytest

from ascmodel.cli import main

FOLDER = Path(__file__).parent / "work-lists"
CASES = [json.loads(line) for line in (FOLDER / "expected.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_answer_or_a_refusal_that_names_the_cause(capsys, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    status = main(["solve", case["file"], "--json", *case.get("options", [])])
    out, err = capsys.readouterr()
    if status or not case.get("may_refuse"):
        assert case.get("says", "") in err
    if status:
        assert status == 2 and case.get("may_refuse"), err
    elif "or_shows" not in case or case["or_shows"] not in err:
        document = json.loads(out)
        assert document["makespan"] == case["makespan"]
        assert document["delay"] == case.get("delay", document["delay"])
        assert {subtask["task"] for subtask in document["subtasks"]} >= set(case.get("ids", ()))

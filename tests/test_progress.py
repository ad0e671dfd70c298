import sys

import pytest

from ascmodel import progress


@pytest.mark.parametrize("total", [4, float("inf")])
def test_off_a_terminal_progress_is_plain_lines(monkeypatch, capsys, total):
    monkeypatch.setattr(progress, "FIRST_LINE", 1e-9)
    with progress.progress_bar("bays", total, shown=True) as bar:
        bar.start_t -= 1  # as if a second had passed
        bar.last_print_t -= 1
        bar.update(2)
    line = "bays  50% after 00:01\n" if total == 4 else "bays after 00:01\n"
    assert capsys.readouterr().err == line


def test_short_work_prints_nothing(capsys):
    with progress.progress_bar("bays", 1000, shown=True) as bar:
        for _ in range(1000):
            bar.update()
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress.progress_bar("bays", 4, shown=True) as bar:
        bar.refresh()
    assert capsys.readouterr().err.startswith("\rbays   0% |")

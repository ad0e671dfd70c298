import nbformat
import pytest
from nbformat.v4 import new_code_cell

import ascmodel
from ascmodel.study import layout, manifest, verify
from tests.study.support import snapshot, write_notebook

CODE = """
import matplotlib.pyplot as plt, pandas as pd
study = ascmodel.Study()
figure, ax = plt.subplots(figsize=(2, 1))
study.figure("fig09_line", figure, pd.DataFrame({"n": [1]}), caption="A line\\n  of ours.")
study.answer(f"It takes {259 * size} s.")
"""


@pytest.fixture
def made(tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "SOURCE", tmp_path / "source")
    write_notebook(layout.SOURCE, "01_a", CODE)
    notebook = nbformat.read(layout.notebooks()["01_a"], as_version=4)
    tags = {"tags": ["answer", "nbval-ignore-output"]}
    notebook.cells.insert(
        1, new_code_cell("import ascmodel\nascmodel.Study.answer()", metadata=tags)
    )
    nbformat.write(notebook, layout.notebooks()["01_a"])
    return ascmodel.reproduce()


def test_the_answer_stands_at_the_top_and_the_caption_under_its_figure(made, capsys):
    path = made / "notebooks" / "01_a.ipynb"
    cells = nbformat.read(path, as_version=4).cells
    figure, caption, answer = cells[-1].outputs
    assert cells[1].outputs == [answer]
    assert answer.data["text/markdown"] == "**Answer.** It takes 259 s."
    assert "image/png" in figure.data
    assert caption.data["text/markdown"] == "**Figure 9.** A line of ours."
    assert manifest.read(made)["files"]["figures/fig09_line.png"]["caption"] == "A line of ours."

    before = snapshot(made)
    assert snapshot(ascmodel.reproduce()) == before
    path.write_text(path.read_text().replace("takes 259 s", "takes 260 s"))
    assert not verify.verify(made)
    assert "1 failed, 2 passed" in capsys.readouterr().out

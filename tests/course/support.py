"""Copies of the exercises, as students hand them in."""

import random
import re

import nbformat
import pyomo.environ as pyo

from ascmodel.study import exercises
from tests.support import ROOT

NOTEBOOK = ROOT / "notebooks" / "exercises.ipynb"


def answers_in(source, exercise):
    variables = {"pyo": pyo, "random": random}
    exec(source, variables)
    return [variables[name] for name in exercise.names]


def answer_cell(notebook, number):
    (cell,) = (cell for cell in notebook.cells if f"exercise[{number}].check(" in cell.source)
    return cell


def hand_in(path, seed, solved=(), cells=None):
    """Write the notebook for a seed, with some exercises solved and others' `cells` replaced."""
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    for cell in notebook.cells:
        cell.source = re.sub("(?m)^student_seed = 0", f"student_seed = {seed!r}", cell.source)
    drawn = exercises.draw(seed)
    sources = {number: drawn[number].solution() for number in solved} | (cells or {})
    for number, source in sources.items():
        answer_cell(notebook, number).source = source
    nbformat.write(notebook, path)

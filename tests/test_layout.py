"""The package stays easy to find one's way in."""

import ast
from collections import Counter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "ascmodel"
SOURCES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def twice(names):
    return [name for name, count in Counter(names).items() if count > 1]


@pytest.mark.parametrize("part", ["model", "milp", "ga"])
def test_the_paper_s_parts_import_nothing_of_ours(part):
    ours = tuple(f"ascmodel.{name}" for name in ("search", "files", "plots", "batch", "study"))
    trees = [tree for path, tree in SOURCES.items() if PACKAGE / part in path.parents]
    assert (
        trees and [name for tree in trees for name in imports(tree) if name.startswith(ours)] == []
    )


def test_no_two_files_or_classes_share_a_name():
    assert twice(path.name for path in SOURCES if path.name != "__init__.py") == []
    classes = (n for tree in SOURCES.values() for n in tree.body if isinstance(n, ast.ClassDef))
    assert twice(node.name for node in classes) == []


def test_no_folder_holds_more_than_14_files():
    assert max(Counter(path.parent for path in SOURCES).values()) <= 14

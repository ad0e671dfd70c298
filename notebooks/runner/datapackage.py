"""The results as a Frictionless data package, with each column's meaning and unit.

They are written once, in data/dictionary.yaml.
"""

import json
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
import yaml

from ascmodel.study import layout

from .results import Results

FILE = "data/datapackage.json"
TYPES = {
    "boolean": "boolean",
    "integer": "integer",
    "floating": "number",
    "mixed-integer-float": "number",
    "string": "string",
}


def text(results: Results) -> str:
    package = {
        "profile": "tabular-data-package",
        "name": "ascmodel-results",
        "title": f"The results of a {results.manifest['design']} run of ascmodel's notebooks",
        "licenses": [{"name": "MIT"}],
        "resources": resources(results),
    }
    return json.dumps(package, indent=1, ensure_ascii=False) + "\n"


def resources(results: Results) -> list[dict[str, Any]]:
    """An entry for each table. What the dictionary lacks is left out, and a test finds that."""
    dictionary = _dictionary()
    found = []
    for name, file in results.tables.items():
        entry = dictionary["tables"].get(name, {})
        meanings = dictionary["columns"] | entry.get("columns", {})
        frame = results.table(name)
        resource = {
            "profile": "tabular-data-resource",
            "name": name,
            "path": str(PurePosixPath(file).relative_to("data")),
            "notebook": results.notebook_of(name),
            "description": entry.get("holds", ""),
            "schema": {"fields": [_field(frame[column], meanings) for column in frame.columns]},
        }
        found.append(resource)
    return found


def _dictionary() -> dict[str, Any]:
    path = layout.SOURCE / "data" / "dictionary.yaml"
    if not path.exists():
        return {"columns": {}, "tables": {}}
    return dict(yaml.safe_load(path.read_text("utf-8")))


def _field(column: "pd.Series[Any]", meanings: dict[str, list[str]]) -> dict[str, str]:
    name = str(column.name)
    field = {"name": name, "type": TYPES.get(pd.api.types.infer_dtype(column), "any")}
    if name in meanings:
        field["unit"], field["description"] = meanings[name]
    return field

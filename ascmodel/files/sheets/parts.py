"""The parts of an xlsx file, found through their relationships as ECMA-376 part 2 prescribes."""

import io
import posixpath
import re
import zipfile
from typing import Any, NamedTuple
from urllib.parse import unquote

from openpyxl.xml.functions import fromstring

STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"  # the only namespaces that openpyxl knows


class Relationship(NamedTuple):
    kind: str  # such as "worksheet"
    target: str


class Parts:
    """Names are compared without regard to case, and to the direction of slashes."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._names = {_normal(name): name for name in self._archive.namelist()}

    def __contains__(self, name: str) -> bool:
        return _normal(name) in self._names

    def read(self, name: str) -> bytes:
        return STRICT.sub(USUAL, self._archive.read(self._names[_normal(name)]))

    def xml(self, name: str) -> Any:
        return fromstring(self.read(name))

    def relationships(self, source: str) -> dict[str, Relationship]:
        """By id, the parts that a part refers to. The package itself is the source ""."""
        folder, name = posixpath.split(_normal(source))
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing not in self:
            return {}
        found = {}
        for each in self.xml(listing):
            target = posixpath.join(folder, each.get("Target", "").replace("\\", "/"))
            kind = each.get("Type", "").rpartition("/")[2]
            found[each.get("Id")] = Relationship(kind.lower(), target)
        return found

    def find(self, source: str, kind: str, content_type: str, usual: str) -> str | None:
        """The part of a kind. Where a program left out the relationship, its content type tells."""
        names = [each.target for each in self.relationships(source).values() if each.kind == kind]
        if "[Content_Types].xml" in self:
            for each in self.xml("[Content_Types].xml").findall("{*}Override"):
                if each.get("ContentType", "").endswith(content_type):
                    names.append(each.get("PartName", ""))
        return next((name for name in [*names, usual] if name in self), None)


def _normal(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/"))[1:].lower()

"""Task files for tests, in every format that is read."""

import zipfile
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from ascmodel import InputError, Task, read_tasks

TASKS = (Task("007", 0, 27), Task("B", 12, 40))
ROWS = [["id", "origin", "destination"], ["007", 0, 27], ["B", 12, 40]]
FORMULA = "=1+1"  # written as a formula that was never calculated


def read(content, **options):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_tasks("t.csv", **options)


def refusal(content, **options):
    with pytest.raises(InputError) as error:
        read(content, **options)
    return str(error.value)


def listing(**columns):
    """A CSV text with these columns after `id,origin,destination`; values are parted by |."""
    cells = [values.split("|") for values in columns.values()]
    rows = [["id", "origin", "destination", *columns]]
    rows += [[f"T{n}", "0", str(n + 1), *row] for n, row in enumerate(zip(*cells, strict=True))]
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


@dataclass
class Page:
    title: str
    rows: list
    hidden: bool = False
    hidden_rows: tuple = ()  # counted from 1
    merged: tuple = ()  # (top, left, bottom, right), counted from 0


def save(kind, *pages, active=0):
    path = f"t.{kind}"
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](path, pages, active)
    return path


def rezip(path, change):
    """Rewrite each part of a zipped workbook with `change`."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data.decode()))


def _xlsx(path, pages, active):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.title)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for row in page.rows:
            sheet.append(row)
        for number in page.hidden_rows:
            sheet.row_dimensions[number].hidden = True
        for area in page.merged:
            sheet.merge_cells(None, *(edge + 1 for edge in area))
    book.active = active
    book.save(path)


def _xls(path, pages, active):
    book = xlwt.Workbook()
    formats = {datetime: "yyyy-mm-dd hh:mm", time: "hh:mm", timedelta: "[h]:mm:ss"}
    styles = {kind: xlwt.easyxf(num_format_str=text) for kind, text in formats.items()}
    for at, page in enumerate(pages):
        sheet = book.add_sheet(page.title, cell_overwrite_ok=True)
        sheet.visibility, sheet.sheet_visible = int(page.hidden), int(at == active)
        for r, row in enumerate(page.rows):
            for c, value in enumerate(row):
                style = styles.get(type(value), xlwt.Style.default_style)
                value = value / timedelta(days=1) if isinstance(value, timedelta) else value
                sheet.write(r, c, xlwt.Formula(value[1:]) if value == FORMULA else value, style)
        for number in page.hidden_rows:
            sheet.row(number - 1).hidden = True
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
    book.active_sheet = active
    book.save(path)


def _ods_cell(value, span):
    typed = 'office:value-type="{}" office:{}="{}"'.format
    if value is None or value == FORMULA:
        return "<table:table-cell" + (' table:formula="of:=1+1"/>' if value else "/>")
    if isinstance(value, str):
        kind = 'office:value-type="string"'
    elif isinstance(value, datetime):
        kind = typed("date", "date-value", value.isoformat())
    elif isinstance(value, time):
        kind = typed("time", "time-value", f"PT{value:%HH%MM%S.%fS}")
    elif isinstance(value, timedelta):
        kind = typed("time", "time-value", f"PT{value.total_seconds()}S") + ' table:style-name="d"'
    else:
        kind = typed("float", "value", value)
    return (
        f"<table:table-cell {kind} {span}><text:p>{escape(str(value))}</text:p></table:table-cell>"
    )


def _ods(path, pages, active):
    """The XML is written out as LibreOffice has it, so that the reader's library has no say."""
    tables = []
    for page in pages:
        span = 'table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format
        spans = {(t, a): span(b - t + 1, z - a + 1) for t, a, b, z in page.merged}
        style = "hidden" if page.hidden else "shown"
        tables.append(f'<table:table table:name="{page.title}" table:style-name="{style}">')
        for r, row in enumerate(page.rows):
            visibility = "filter" if r + 1 in page.hidden_rows else "visible"
            tables.append(f'<table:table-row table:visibility="{visibility}">')
            tables += [_ods_cell(value, spans.get((r, c), "")) for c, value in enumerate(row)]
            tables.append("</table:table-row>")
        tables.append(
            '<table:table-row table:number-rows-repeated="1048000">'
            '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
            "</table:table>"
        )
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(
        f'xmlns:{n}="{urn}:{n}:1.0"' for n in ["office", "table", "text", "style", "config"]
    )
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table">'
        f'<style:table-properties table:display="{display}"/></style:style>'
        for name, display in (("shown", "true"), ("hidden", "false"))
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:number="{urn}:datastyle:1.0">'
            f"<office:automatic-styles>{styles}"
            '<number:time-style style:name="N1" number:truncate-on-overflow="false"><number:hours/>'
            "<number:text>:</number:text><number:minutes/></number:time-style>"
            '<style:style style:name="d" style:family="table-cell" style:data-style-name="N1"/>'
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f"{''.join(tables)}</office:spreadsheet></office:body></office:document-content>",
        )
        archive.writestr(
            "settings.xml",
            f"<office:document-settings {spaces}><office:settings>"
            f'<config:config-item config:name="ActiveTable">{pages[active].title}'
            "</config:config-item></office:settings></office:document-settings>",
        )

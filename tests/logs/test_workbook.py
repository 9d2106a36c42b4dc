import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from abcd.logs.tables import archive
from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.sheet import read_sheet
from abcd.logs.tables.table import table_of

REAL = Path(__file__).with_name("real")
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


def read_table(data, asked=None):
    return table_of(Roles.of(read_sheet(data)), asked or Asked())


def changed(part, old, new, name="sklearn_grid.xlsx", method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(REAL / name) as before, zipfile.ZipFile(packed, "w", method) as after:
        for member in before.namelist():
            text = before.read(member)
            after.writestr(member, re.sub(old, new, text, count=1) if member == part else text)
    return packed.getvalue()


def written(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        (SHEET, b'r="R7"', b'r="XFD7"', "2,000 columns"),
        (SHEET, b"<v>0.8125</v>", b"<v>high</v>", "damaged"),
        (SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "too many cells"),
        (SHEET, b"(?=</sheetData>)", b"<a/>" * 200_000, "too many cells"),
        (SHEET, b"(?=</sheetData>)", b'<a b="' + b"c" * 600_000 + b'"/>', "far longer than any cell"),
        ("xl/sharedStrings.xml", b"(?=</sst>)", b"<si/>" * 200_000, "too many cells"),
        ("xl/styles.xml", b"(?=</cellXfs>)", b"<xf/>" * 200_000, "too many cells"),
        ("xl/styles.xml", b"(?=</cellXfs>)", b"<xf/>" * 30_000, "too many sheets, styles or names"),
        (BOOK, b"<sheet [^>]*>", rb"\g<0>" * 20_000, "too many sheets"),
        (BOOK, b"<sheet [^>]*>", rb"\g<0>" * 50, "the same sheet many times"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_workbook_is_refused_with_the_cause(part, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_table(changed(part, old, new))


@pytest.mark.parametrize(
    ("limit", "message"),
    [("archive.MOST_SECONDS", "seconds"), ("archive.MAX_UNPACKED", "MiB"), ("workbook.MAX_LINES", "rows")],
)
def test_each_limit_is_held(monkeypatch, limit, message):
    monkeypatch.setattr(f"abcd.logs.tables.{limit}", -1)
    with pytest.raises(ValueError, match=f"more than the limit of -1 {message}"):
        read_table((REAL / "optuna.xlsx").read_bytes())


def test_a_compression_that_no_spreadsheet_uses_is_not_unpacked():
    with pytest.raises(ValueError, match="damaged"):
        read_table(changed(SHEET, b"", b"", method=zipfile.ZIP_BZIP2))


def test_a_table_that_packs_very_well_is_within_the_limits(monkeypatch):
    monkeypatch.setattr(archive, "MOST_TAGS_AT_ONCE", 1000)
    assert len(read_table(written(log=[["x1", "state", "f"], *[[0, "done", 1]] * 2000])).f) == 2000


def test_formulas_that_were_never_calculated_are_refused_by_cell():
    by_openpyxl = written(log=[["x1", "f"], [1, "=A2^2"]])
    for data in (by_openpyxl, (REAL / "formulas_uncalculated.xlsx").read_bytes()):
        with pytest.raises(ValueError, match="cell B2 has a formula that was never calculated; open the workbook"):
            read_table(data)


def test_a_calculated_formula_may_give_zero_or_an_empty_text():
    assert read_table((REAL / "formulas_libreoffice.xlsx").read_bytes()).f.tolist() == [1, 0, 4]


def test_a_wrong_size_in_the_sheet_loses_no_row():
    assert len(read_table(changed(SHEET, b'ref="A1:R7"', b'ref="A1:B2"')).f) == 6


def test_the_first_visible_sheet_with_numbers_is_read_and_the_others_are_named():
    other = [["x1", "f"], [7, "=A2"]]
    table = read_table(written(about=[["Run", 7]], hidden=other, log=[[], ["x1", "f"], [1, 2], [], [3, 4]], more=other))
    assert (table.f.tolist(), table.lines.tolist()) == ([2, 4], [3, 5])
    assert table.roles.doubts == ["Only the sheet 'log' is read, not 'more'. To read another, move it to the front."]


def test_a_date_is_no_number():
    with pytest.raises(ValueError, match="line 3, column 'f': 'date 2026-05-01"):
        read_table(written(log=[["x1", "f"], [1, 2], [3, datetime.date(2026, 5, 1)]]))

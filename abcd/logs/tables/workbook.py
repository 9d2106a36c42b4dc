"""The cells of an .xlsx workbook as tab-separated lines."""

import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from abcd.logs.tables.archive import MAX_UNPACKED, LimitedArchive, WorkbookError, over_limit
from abcd.logs.tables.layout import MAX_COLUMNS, MAX_LINES

LONGEST_CELL = 10_000


def workbook_lines(data: bytes) -> tuple[list[str], tuple[str, ...]]:
    """The first sheet with a row of numbers, and a warning if others have one too."""
    try:
        # openpyxl warns of the features that it would lose on saving.
        with warnings.catch_warnings(action="ignore"), LimitedArchive(data) as archive:
            sheets, awaits_calculation = _opened(archive)
            tables = list(islice(filter(_has_numbers, sheets), 6))
            if not tables:
                raise over_limit("has no sheet with rows of numbers")
            lines = _lines(tables[0], awaits_calculation)
    except (WorkbookError, ImportError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise ValueError("the workbook is damaged; save it again, or save the table as CSV") from error
    first, *others = (repr(sheet.title[:40]) for sheet in tables)
    doubt = f"Only the sheet {first} is read, not {', '.join(others)}. To read another, move it to the front."
    return lines, (doubt,) if others else ()


def _opened(archive: LimitedArchive) -> tuple[list[Any], bool]:
    """The visible sheets, and whether the workbook asks to be calculated when it is opened."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet

    if "xl/workbook.xml" not in archive.namelist():
        raise WorkbookError("this archive is no .xlsx workbook; unpack it, or save the table as CSV")
    # The steps of load_workbook that give cells, with our archive in place of its own.
    reader = ExcelReader(archive.fp, read_only=True, keep_links=False)
    reader.archive = archive
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(archive, reader.wb)
    wanted = (sheet for sheet, link in reader.parser.find_sheets() if "chartsheet" not in link.Type)
    reader.parser.sheets = [sheet for sheet in wanted if sheet.state == "visible"]
    reader.read_worksheets()
    # openpyxl gives this flag as set where it is absent.
    flag = re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read("xl/workbook.xml"))
    return reader.wb.worksheets, bool(flag)


def _rows(sheet: Any, saved_values: bool = False) -> Iterator[Any]:
    """A cell has either its formula or its saved value. openpyxl chooses when it reads the first row."""
    sheet.reset_dimensions()  # Some programs state a wrong size.
    sheet.parent._data_only = saved_values
    yield from sheet.iter_rows()


def _has_numbers(sheet: Any) -> bool:
    """A formula or a printed dict may stand for a number."""
    for row in islice(_rows(sheet), 200):
        filled = [cell for cell in row if cell.value is not None]
        if sum(cell.data_type == "f" or bool(re.match(r'-?\d|"?{', _text(cell))) for cell in filled) > 1:
            return True
    return False


def _text(cell: Any) -> str:
    if cell is None or cell.value is None:
        return ""
    text = " ".join(str(cell.value)[:LONGEST_CELL].replace("−", "-").split())
    if cell.data_type == "d":
        return f"date {text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _calculated(cell: Any, awaits_calculation: bool) -> Any:
    """For a formula's result, openpyxl saves nothing and XlsxWriter saves 0. An empty text has the type "str"."""
    if (cell.value is None and cell.data_type != "str") or (awaits_calculation and cell.value == 0):
        raise WorkbookError(
            f"cell {cell.coordinate} has a formula that was never calculated; open the workbook in Excel, or "
            "recalculate it in LibreOffice with Ctrl+Shift+F9, and save it"
        )
    return cell


def _lines(sheet: Any, awaits_calculation: bool) -> list[str]:
    """Line k is the sheet's row k, and all that are not blank have one width."""
    lines: list[str] = []
    width = size = 0
    saved_rows = enumerate(_rows(sheet, saved_values=True), 1)  # It is read only as far as there are formulas.
    for number, row in enumerate(_rows(sheet), 1):
        cells = {cell.column: cell for cell in row if cell.value is not None}
        if number > MAX_LINES or (cells and max(cells) > MAX_COLUMNS):
            raise over_limit(f"has more than the limit of {MAX_LINES:,} rows or {MAX_COLUMNS:,} columns")
        if not row:
            lines.append("")
            continue
        if formulas := [column for column, cell in cells.items() if cell.data_type == "f"]:
            saved = next(values for at, values in saved_rows if at == number)
            cells |= {column: _calculated(saved[column - 1], awaits_calculation) for column in formulas}
        lines.append("\t".join(_text(cells.get(k + 1)) for k in range(max(cells, default=0))).rstrip("\t"))
        width, size = max(width, lines[-1].count("\t")), size + len(lines[-1]) + len(row)
        if size + width * number > MAX_UNPACKED:
            raise over_limit(f"unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")
    return [line and line + "\t" * (width - line.count("\t")) for line in lines]

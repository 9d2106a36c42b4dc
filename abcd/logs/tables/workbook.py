"""The cells of an .xlsx workbook as tab-separated lines. The standard library suffices, so it runs in a browser."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from abcd.logs.tables.layout import MAX_LINES, check_width

MAX_UNPACKED = 2**27
LONGEST_CELL = 200
DATE_FORMATS = {*range(14, 23), 45, 46, 47}  # The built-in ones (ECMA-376, part 1, 18.8.30).
TOO_LARGE = f"the workbook unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB; save the table as CSV"


def workbook_lines(data: bytes) -> tuple[list[str], tuple[str, ...]]:
    """The first sheet with several rows of numbers, and a warning if others have them too."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise ValueError("this archive is no .xlsx workbook; unpack it, or save the table as CSV")
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise ValueError(TOO_LARGE)
            book = _Workbook(archive)
            tables = [(name, path) for name, path in book.sheets() if book.has_numbers(path)]
            if not tables:
                raise ValueError("no sheet of the workbook has rows of numbers")
            others = ", ".join(repr(name) for name, _ in tables[1:6])
            doubt = f"Only the sheet {tables[0][0]!r} is read, not {others}. To read another, move it to the front."
            return book.lines(tables[0][1]), (doubt,) * bool(others)
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, EOFError, RuntimeError):
        raise ValueError("the workbook is damaged; save it again, or save the table as CSV") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element) -> str:
    return "".join(part.text or "" for part in element.iter() if _tag(part) == "t")


def _is_date_format(code: str) -> bool:
    return bool(re.search("[dhy]", re.sub(r'"[^"]*"|\[[^\]]{2,}\]|\\.', "", code[:200].lower())))


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._strings = [_text(item)[:LONGEST_CELL] for item in self._elements("xl/sharedStrings.xml", "si")]
        formats = self._elements("xl/styles.xml", "numFmt")
        dates = {one.get("numFmtId") for one in formats if _is_date_format(one.get("formatCode", ""))}
        dates |= set(map(str, DATE_FORMATS))
        styles = [one.get("numFmtId") for styles in self._elements("xl/styles.xml", "cellXfs") for one in styles]
        self._date_styles = {str(number) for number, style in enumerate(styles) if style in dates}

    def _elements(self, path: str, tag: str) -> Iterator[Element]:
        if path not in self._archive.namelist():
            return
        with self._archive.open(path) as part:
            for _, element in iterparse(part):
                if _tag(element) == tag:
                    yield element
                    element.clear()

    def sheets(self) -> Iterator[tuple[str, str]]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        paths = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            path = paths[{name.rpartition("}")[2]: value for name, value in sheet.items()}["id"]]
            if sheet.get("state", "visible") == "visible":
                yield sheet.get("name", "")[:40], path[1:] if path.startswith("/") else f"xl/{path}"

    def has_numbers(self, path: str) -> bool:
        counts = (sum(bool(re.match(r"-?\d", self._cell(cell))) for cell in row) for row in self._elements(path, "row"))
        return any(count > 1 for _, count in zip(range(200), counts, strict=False))

    def _cell(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), next((part.text or "" for part in cell if _tag(part) == "v"), "")
        if not value and any(_tag(part) == "f" for part in cell):
            return "formula with no saved value"
        if kind == "n":
            return f"date {value}" if value and cell.get("s") in self._date_styles else value
        if kind == "b":
            return str(value == "1")
        text = self._strings[int(value)] if kind == "s" else _text(cell) or value
        return " ".join(text[:LONGEST_CELL].replace('"', "'").replace("−", "-").split())

    def lines(self, path: str) -> list[str]:
        """Line k is the sheet's row k, and all that are not blank have one width."""
        lines: list[str] = []
        width = size = 0
        for row in self._elements(path, "row"):
            cells: list[str] = []
            for cell in row:
                place = _column_number(cell.get("r", "")) or len(cells) + 1
                check_width(place if (text := self._cell(cell)) else 0)
                cells += [""] * (min(place, 2**14) - 1 - len(cells)) + [text]
            number = int(row.get("r", len(lines) + 1))
            if number > MAX_LINES:
                raise ValueError(f"the sheet has more than the limit of {MAX_LINES:,} rows")
            lines += [""] * (number - 1 - len(lines)) + ["\t".join(cells).rstrip("\t")]
            width, size = max(width, lines[-1].count("\t")), size + len(lines[-1]) + len(cells)
            if size + width * len(lines) > MAX_UNPACKED:
                raise ValueError(TOO_LARGE)
        return [line and line + "\t" * (width - line.count("\t")) for line in lines]


def _column_number(reference: str) -> int:
    """From 1, for a cell such as AB12."""
    letters = reference.rstrip("0123456789")[:3]
    return sum(26**power * (ord(letter) - ord("@")) for power, letter in enumerate(reversed(letters)))

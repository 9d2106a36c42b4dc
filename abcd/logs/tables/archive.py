"""A workbook's zip archive, behind limits. A few kilobytes can unpack to gigabytes, or keep openpyxl busy for hours."""

import io
import time
import zipfile
from collections import Counter
from typing import Any

MAX_UNPACKED = 2**27
MOST_TAGS = 6_000_000  # A cell takes about four.
TAGS_PER_BYTE = 5  # Real workbooks have fewer than two for each byte of the file.
MOST_TAGS_AT_ONCE = 20_000  # In a part that openpyxl reads whole, such as the styles. That cannot be interrupted.
MOST_OPENINGS = 10  # We go through a sheet up to four times.
MOST_SECONDS = 60  # A browser needs up to half of this for 50,000 rows.
LARGEST_AT_ONCE = 2**22
CHUNK = 2**18  # Longer than any cell. The time to parse one element grows with the square of its length.


class WorkbookError(ValueError):
    """Our own refusal, as distinct from the errors that openpyxl raises on a damaged file."""


def over_limit(cause: str) -> WorkbookError:
    return WorkbookError(f"the workbook {cause}; save the table as CSV")


class _TimedFile(io.BytesIO):
    """A sheet is parsed as it is read, so the reading is where time can run out."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._deadline = time.monotonic() + MOST_SECONDS

    def read(self, size: int | None = -1) -> bytes:
        if time.monotonic() > self._deadline:
            raise over_limit(f"takes more than the limit of {MOST_SECONDS} seconds to read")
        return super().read(size)


class LimitedArchive(zipfile.ZipFile):
    def __init__(self, data: bytes) -> None:
        super().__init__(_TimedFile(data))
        self._openings = Counter[object]()
        if sum(part.file_size for part in self.infolist()) > MAX_UNPACKED:
            raise over_limit(f"unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")
        tags_left = min(MOST_TAGS, MOST_TAGS_AT_ONCE + TAGS_PER_BYTE * len(data))
        for part in self.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Others unpack without a limit.
                raise zipfile.BadZipFile
            with self.open(part) as stream:
                text = b""
                while chunk := stream.read(CHUNK):
                    tags_left -= chunk.count(b"<")
                    if len(chunk) == CHUNK and b"<" not in chunk and part.filename.endswith(".xml"):
                        raise over_limit("has an element that is far longer than any cell")
                    text = text[-8:] + chunk.replace(b"\0", b"")  # The zeros are those of UTF-16.
                    if tags_left < 0 or b"<!ENTITY" in text:  # An entity can stand for any number of tags.
                        raise over_limit("unpacks to too many cells or other elements")

    def open(self, name: Any, *arguments: Any, **options: Any) -> Any:
        self._openings[name] += 1
        if self._openings[name] > MOST_OPENINGS:
            raise over_limit("lists the same sheet many times")
        return super().open(name, *arguments, **options)

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        with self.open(name) as stream:
            whole = stream.read(LARGEST_AT_ONCE)
        if len(whole) == LARGEST_AT_ONCE or whole.count(b"<") > MOST_TAGS_AT_ONCE:
            raise over_limit(f"has too many sheets, styles or names in its part {name!r:.60}")
        return whole

"""Traces and logs opened for the pages, shared between sessions by their content."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abcd.api.logs import Preview, preview_log
from abcd.hosts.live.following import version_of
from abcd.hosts.streamlit import runs
from abcd.hosts.streamlit.cache import Cache
from abcd.hosts.streamlit.limits import UNPACKED_BYTES, turn
from abcd.hosts.streamlit.uploads import Upload
from abcd.runs.opened import is_trace, opened
from abcd.trace.format import file, lock
from abcd.views.show import packed

PREVIEWS: Cache[Preview] = Cache(10 * 2**20, lambda preview: 2000 * len(preview.columns))


@dataclass(frozen=True)
class Source:
    """Its methods raise ValueError, or OSError if the server no longer has the file."""

    name: str
    path: Path
    version: str
    max_bytes: int

    @classmethod
    def uploaded(cls, upload: Upload) -> "Source":
        return cls(upload.name, upload.path, upload.digest, UNPACKED_BYTES)

    @classmethod
    def served(cls, path: Path) -> "Source":
        """The file that the server was started with, as it is now. It is not held to the upload limits."""
        return cls(path.name, path, version_of(path), file.MAX_BYTES)

    def preview(self, roles: Mapping[str, Any]) -> Preview | None:
        """None for a trace."""

        def read() -> Preview:
            with turn():
                return preview_log(self.path.read_bytes(), **roles)

        with self.path.open("rb") as opened_file:
            if is_trace(opened_file.read(len(file.MAGIC)), self.name):
                return None
        return PREVIEWS.get(repr((self.version, roles)), read)

    def open(self, bounds: str = "", roles: Mapping[str, Any] | None = None) -> runs.Prepared:
        def read() -> runs.Prepared:
            with turn():
                running = lock.in_use(self.path)
                trace = opened(self.path.read_bytes(), self.name, bounds, self.max_bytes, running, **roles or {})
                return runs.Prepared(trace, packed(trace))

        return runs.RUNS.get(repr((self.version, self.name, bounds, roles or {})), read)

"""What the command line gave this server. A browser can name neither code nor a path."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from abcd.hosts.live.study import Study


@dataclass
class Served:
    """`roles` are the keywords of `read_log` for the file, if it is a log, with its `bounds` and `formula` as typed."""

    study: Study | None = None
    roles: dict[str, Any] = field(default_factory=dict)
    bounds: str = ""
    formula: str = ""

    @property
    def file(self) -> Path | None:
        path = os.environ.get("ABCD_TRACE")
        return Path(path) if path else None


SERVED = Served()

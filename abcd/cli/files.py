"""The files that the command reads and writes."""

import argparse
import sys
from pathlib import Path
from typing import Any

from abcd.api.logs import parse_log
from abcd.api.trace import Trace, load
from abcd.logs.tables.layout import MAX_BYTES
from abcd.trace.format.file import MAGIC, writable_path


def add_log_arguments(parser: argparse.ArgumentParser, direction: bool = True) -> None:
    """Without `direction`, the parser has an --objective and a --maximize of its own."""
    group = parser.add_argument_group("reading a log (a column goes by its name, or by its number from 1)")
    group.add_argument("--variables", nargs="+", metavar="COLUMN", help="the columns that hold the point")
    group.add_argument("--constraints", nargs="+", metavar="COLUMN", help="columns that must be at most 0")
    if direction:
        group.add_argument("--objective", metavar="COLUMN", help="the column that holds f")
        group.add_argument("--maximize", action="store_true", help="the highest value is the best")
    group.add_argument("--minimize", action="store_true", help="the lowest value is the best, whatever its name")


def log_roles(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_log` that the flags give. Columns may also be joined by commas."""
    if options.maximize and options.minimize:
        raise ValueError("give --maximize or --minimize, not both")
    roles: dict[str, Any] = {"objective": options.objective} if options.objective else {}
    for role in ("variables", "constraints"):
        if words := getattr(options, role):
            roles[role] = [name.strip() for word in words for name in word.split(",") if name.strip()]
    return roles | ({"maximize": bool(options.maximize)} if options.maximize or options.minimize else {})


def open_run(path: Path, **roles: Any) -> Trace:
    """A trace file or another solver's log, told apart by its first bytes. Doubts about a log are printed."""
    with path.open("rb") as file:
        start = file.read(len(MAGIC))
        if not (start and MAGIC.startswith(start)):
            doubts: list[str] = []
            trace = parse_log(start + file.read(MAX_BYTES), path.name, notes=doubts, **roles)
            for doubt in doubts:
                print(f"Warning: {path.name}: {doubt}", file=sys.stderr)
            return trace
    if roles:
        raise ValueError(
            f"{path.name} is a trace, which knows its own columns and direction; those flags are for a log"
        )
    return load(path)


def check_writable(path: Path, replace: bool, other_way: str = "") -> None:
    """Refuse before the work is done, not after."""
    writable_path(path)
    if path.exists() and not replace:
        raise ValueError(f"{path} exists: add --force to replace it{other_way}")

"""The files that the command reads and writes."""

from pathlib import Path

from abcd.api.logs import read_log
from abcd.api.trace import Trace, load
from abcd.trace.format.file import MAGIC


def open_run(path: Path) -> Trace:
    """A trace file or another solver's log, told apart by its first bytes."""
    with path.open("rb") as file:
        start = file.read(len(MAGIC))
    return load(path) if MAGIC.startswith(start) and start else read_log(path)


def check_writable(path: Path, replace: bool, other_way: str = "") -> None:
    """Refuse before the work is done, not after."""
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise ValueError(f"cannot write {path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}")
    if path.exists() and not replace:
        raise ValueError(f"{path} exists: add --force to replace it{other_way}")

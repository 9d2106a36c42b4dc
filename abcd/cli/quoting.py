"""Command lines as this system writes them: by Windows's rules there, and by the POSIX shell's elsewhere."""

import shlex
import sys
from collections.abc import Iterable

import mslex


def split(command: str) -> list[str]:
    """No shell runs the words, so on Windows ^ and % are ordinary characters."""
    return mslex.split(command, like_cmd=False, ucrt=True) if sys.platform == "win32" else shlex.split(command)


def join(words: Iterable[object]) -> str:
    quote = mslex.quote if sys.platform == "win32" else shlex.quote
    return " ".join(quote(str(word)) for word in words)

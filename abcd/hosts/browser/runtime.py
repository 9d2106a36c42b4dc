"""Python and NumPy for the browser: two pinned files, fetched once, checked and cached."""

import hashlib
import importlib.metadata
import importlib.util
import io
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from abcd.trace.format.file import write_whole


@dataclass(frozen=True)
class Download:
    """`command` leaves the file `name` in the folder where it runs."""

    name: str
    sha256: str
    command: tuple[str, ...]


PYODIDE = Download(
    "pyodide-314.0.7.tgz",
    "66b7949e5a0cba2250b586d7e368bf12fb482800748d182c4618254b685ffaa0",
    ("npm", "pack", "pyodide@314.0.7"),
)
# No final release of NumPy has a wheel for this platform yet.
NUMPY = Download(
    "numpy-2.6.0rc1-cp314-cp314-pyemscripten_2026_0_wasm32.whl",
    "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    (
        *("pip", "download", "numpy==2.6.0rc1", "--no-deps", "--only-binary=:all:"),
        *("--platform=pyemscripten_2026_0_wasm32", "--python-version=3.14"),
    ),
)
# Many file hosts serve .mjs with a type that browsers refuse for a module.
PYODIDE_FILES = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    **{name: name for name in ("pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json")},
}
NOTICE = """This folder holds Pyodide 314.0.7, unchanged but for two file names, under the Mozilla Public License 2.0.
Its source is at https://github.com/pyodide/pyodide. It contains CPython, under the Python Software Foundation License.
numpy.zip is NumPy without its tests; its licences are inside. abcd.zip is ABCD Explorer's own code.
readers.zip holds openpyxl, et_xmlfile and charset-normalizer, which read logs; their licences are inside.
"""
READERS = ("openpyxl", "et_xmlfile", "charset-normalizer")
FETCH_SECONDS = 600


def cache_folder() -> Path:
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(usual, "abcd-explorer")


def runtime_files(folder: Path | None) -> dict[str, bytes]:
    """The site's files by name. With a `folder`, the two downloads are taken from it and nothing is fetched."""
    pyodide, numpy = (_from_folder(one, folder) if folder else _cached(one) for one in (PYODIDE, NUMPY))
    files = {"NOTICE.txt": NOTICE.encode(), "readers.zip": zipped(_reader_sources())}
    with tarfile.open(fileobj=io.BytesIO(pyodide)) as archive:
        for theirs, ours in PYODIDE_FILES.items():
            member = archive.extractfile(f"package/{theirs}")
            assert member
            files[ours] = member.read()
    with zipfile.ZipFile(io.BytesIO(numpy)) as wheel:
        needed = (
            name for name in wheel.namelist() if "/tests/" not in name and not name.endswith((".pyi", ".a", ".h"))
        )
        files["numpy.zip"] = zipped((name, wheel.read(name)) for name in needed)
    return files


def _reader_sources() -> Iterator[tuple[str, bytes]]:
    """From the installed packages. The compiled parts of charset-normalizer have their Python sources beside them."""
    for name in READERS:
        if not (paths := importlib.metadata.files(name)):
            raise ValueError(f"the installed {name} does not list its files; install it again with pip")
        for path in sorted(paths):
            if (path.suffix == ".py" and path.parts[0] != "..") or path.name.startswith(("LICEN", "AUTHORS")):
                yield path.as_posix(), path.read_binary()


def zipped(members: Iterable[tuple[str, bytes]]) -> bytes:
    """The same members always give the same bytes."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in members:
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _refusal(cause: str) -> ValueError:
    commands = "".join(f"\n  {shlex.join(one.command)}" for one in (PYODIDE, NUMPY))
    return ValueError(
        f"{cause}.\nThe live site needs two files. Run these in an empty folder, on any computer that reaches npm and "
        f"PyPI:{commands}\nThen add: --runtime THAT_FOLDER"
    )


def _is_intact(download: Download, path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == download.sha256


def _from_folder(download: Download, folder: Path) -> bytes:
    path = folder / download.name
    if not _is_intact(download, path):
        raise _refusal(f"{path} {'does not have the expected checksum' if path.exists() else 'does not exist'}")
    return path.read_bytes()


def _cached(download: Download) -> bytes:
    path = cache_folder() / download.name
    if _is_intact(download, path):
        return path.read_bytes()
    client, *arguments = download.command
    has_own_pip = client == "pip" and importlib.util.find_spec("pip")
    program = [sys.executable, "-m", "pip"] if has_own_pip else [shutil.which(client) or ""]
    if not program[0]:
        raise _refusal(f"{download.name} is fetched with {client}, which is not installed")
    print(f"Fetching {download.name} with {client}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            done = subprocess.run([*program, *arguments], cwd=scratch, capture_output=True, timeout=FETCH_SECONDS)
        except subprocess.TimeoutExpired:
            raise _refusal(f"{client} did not fetch {download.name} within {FETCH_SECONDS} s") from None
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip()[-400:]
            raise _refusal(f"{client} could not fetch {download.name}. It said: {said}")
        data = _from_folder(download, Path(scratch))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, data)
    return data

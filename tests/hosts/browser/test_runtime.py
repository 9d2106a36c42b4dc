import dataclasses
import hashlib
import os

import pytest

from abcd.cli import main
from abcd.hosts.browser import runtime


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def refusal(capsys, *more):
    assert main(["export", "--site", "public", "--live", *more]) == 2
    assert not os.path.exists("public")
    message = capsys.readouterr().err
    assert "npm pack pyodide@" in message
    assert "--runtime THAT_FOLDER" in message
    return message


def test_an_export_that_cannot_have_the_runtime_writes_nothing_and_says_what_to_do(tmp_path, capsys):
    assert "npm, which is not installed" in refusal(capsys)
    assert "does not exist" in refusal(capsys, "--runtime", ".")
    (tmp_path / runtime.PYODIDE.name).write_bytes(b"something else")
    assert "does not have the expected checksum" in refusal(capsys, "--runtime", ".")


def test_the_readers_are_bundled_as_sources_with_their_licences():
    names = [name for name, _ in runtime._reader_sources()]
    for package in ("openpyxl", "et_xmlfile", "charset_normalizer"):
        assert f"{package}/__init__.py" in names
        assert any(name.startswith(package) and "LICEN" in name for name in names)
    assert not any(name.endswith((".so", ".pyd", ".pyc")) or name.startswith("..") for name in names)


@pytest.mark.skipif(os.name != "posix", reason="the client is a shell script")
def test_a_download_is_checked_kept_and_fetched_again_if_it_is_damaged(tmp_path):
    client = tmp_path / "npm"
    client.write_text(f"#!/bin/sh\nprintf . >> {tmp_path}/calls\nprintf runtime > {runtime.PYODIDE.name}\n")
    client.chmod(0o755)
    with pytest.raises(ValueError, match="expected checksum"):
        runtime._cached(runtime.PYODIDE)
    ours = dataclasses.replace(runtime.PYODIDE, sha256=hashlib.sha256(b"runtime").hexdigest())
    assert runtime._cached(ours) == runtime._cached(ours) == b"runtime"
    assert (tmp_path / "calls").read_text() == ".."
    (runtime.cache_folder() / ours.name).write_bytes(b"run")
    assert runtime._cached(ours) == b"runtime"

"""Uploaded files wait on disk, not in memory. Each has a random name, by which the address finds it after a reload."""

import hashlib
import secrets
import tempfile
import threading
from collections import OrderedDict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import DeletedFile

DISK_BYTES = 2**30
MOST_FILES = 2000


@dataclass(frozen=True)
class Upload:
    token: str
    name: str
    digest: str
    size: int

    @property
    def path(self) -> Path:
        return Path(_folder().name, self.token)


_KEPT: OrderedDict[str, Upload] = OrderedDict()
_LOCK = threading.Lock()


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """Only this user can read it, and it is removed when the server ends."""
    return tempfile.TemporaryDirectory(prefix="abcd-uploads-")


def keep(name: str, data: bytes) -> Upload:
    """The files opened least lately make room for it."""
    upload = Upload(secrets.token_hex(16), name, hashlib.sha256(data).hexdigest(), len(data))
    with _LOCK:
        upload.path.write_bytes(data)
        _KEPT[upload.token] = upload
        while len(_KEPT) > MOST_FILES or sum(kept.size for kept in _KEPT.values()) > DISK_BYTES:
            _KEPT.popitem(last=False)[1].path.unlink()
    return upload


def find(token: str) -> Upload | None:
    with _LOCK:
        if token in _KEPT:
            _KEPT.move_to_end(token)
        return _KEPT.get(token)


def uploader(label: str, key: str) -> None:
    """A file field. The session's state keeps the token of its last file under `key`, also while it is off screen."""
    state = st.session_state

    def keep_chosen() -> None:
        chosen = state[f"{key}-field"]
        if isinstance(chosen, DeletedFile):  # It was kept and removed below, which the next rerun takes for a change.
            return
        state[key] = keep(chosen.name, chosen.getvalue()).token if chosen else ""
        if chosen:
            # Streamlit would hold the bytes twice for as long as the session lasts.
            chosen.truncate(0)
            if context := get_script_run_ctx():
                context.uploaded_file_mgr.remove_file(context.session_id, chosen.file_id)  # type: ignore[attr-defined]

    st.file_uploader(label, key=f"{key}-field", on_change=keep_chosen)

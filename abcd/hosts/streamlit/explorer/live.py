"""The player on a run that is still going."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from abcd.hosts.live.feed import Feed
from abcd.hosts.live.following import Followed
from abcd.hosts.streamlit.scripts import live_address
from abcd.views.show import Shown, show

_FOLLOWED: WeakValueDictionary[Path, Followed] = WeakValueDictionary()


@dataclass(frozen=True)
class Watching:
    feed: Feed
    viewer: str
    request: str


def watching(feed: Feed, fresh: bool, step: int | str | None, **options: Any) -> Watching:
    """The request stays the same from rerun to rerun, since the player fetches what is new for itself."""
    old: Watching | None = st.session_state.get("watching")
    if old and old.feed is feed and feed.knows(old.viewer) and not fresh:
        return old
    if old:
        old.feed.leave(old.viewer)
    viewer, scene = feed.join()
    live = {"address": live_address(), "token": feed.token, "viewer": viewer, "status": feed.status()}
    st.session_state.watching = Watching(feed, viewer, show("player", [Shown(scene, step=step)], live=live, **options))
    return st.session_state.watching


def followed(path: Path) -> Followed | None:
    """The file as a feed, if a run is writing it. All sessions share one."""
    known = _FOLLOWED.get(path)
    if known and known.status():
        return known
    try:
        known = _FOLLOWED[path] = Followed(path)
    except (ValueError, OSError):
        return None
    return known

"""The player as a Streamlit component, and ways to show text that Markdown must not read."""

from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st

from abcd.hosts.streamlit.limits import BRIEF_WORK
from abcd.hosts.streamlit.scripts import entry
from abcd.views.show import style


def style_page() -> None:
    st.html(Path(__file__).with_name("page.css"))
    st.html(Path(__file__).with_name("touch.css"))


def picture(request: str, key: str, actions: tuple[str, ...] = ()) -> None:
    """Shows what `abcd.views.show` asks for. If the player sends one of `actions`, `take_action` has it next."""

    def keep(sent: Any) -> None:
        st.session_state.action = next((name, sent[name]) for name in actions if sent.get(name) is not None)
        st.session_state.action_seen = True

    component = st.components.v2.component("abcd_player", js=entry("showIn"), css=style(), isolate_styles=False)
    handlers: dict[str, Any] = {f"on_{name}_change": lambda: keep(st.session_state[key]) for name in actions}
    with BRIEF_WORK:  # Streamlit makes several copies of the request.
        sent = component(data=request, key=key, **handlers)
    # A session that began with this very action, as after a restart of the server, had no handler yet.
    if any(sent.get(name) is not None for name in actions) and not st.session_state.pop("action_seen", False):
        keep(sent)
        del st.session_state.action_seen
        st.rerun()


def save_page(text: str, name: str) -> None:
    """Has the browser download it. Streamlit's own button can fire before a field beside it has sent its text."""
    st.components.v2.component("abcd_saver", js=entry("savePage"))(data={"text": text, "name": name}, height=0)


def take_action() -> tuple[str, Any]:
    """The name and value of what the player last sent, or an empty name."""
    return st.session_state.pop("action", ("", None))


def heading(title: str, aside: str = "") -> None:
    st.html(f'<h1 class="abcd-title">{escape(title)} <span>{escape(aside)}</span></h1>')


def prose(text: str) -> None:
    st.html(f'<div class="abcd-prose"><p>{escape(text)}</p></div>')


def warn(messages: Iterable[str]) -> None:
    lines = "<br>".join(map(escape, messages))
    if lines:
        st.html(f'<div class="abcd-message" role="alert">{lines}</div>')

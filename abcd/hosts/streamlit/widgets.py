"""The player as a Streamlit component, and ways to show text that Markdown must not read."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

import streamlit as st

from abcd.hosts.streamlit.scripts import entry
from abcd.views.show import style


def style_page() -> None:
    st.html(Path(__file__).with_name("page.css"))


def picture(request: str, key: str) -> None:
    """Shows what `abcd.views.show` asks for."""
    component = st.components.v2.component("abcd_player", js=entry("showIn"), css=style(), isolate_styles=False)
    component(data=request, key=key)


def save_page(text: str, name: str) -> None:
    """Has the browser download it. Streamlit's own button can fire before a field beside it has sent its text."""
    st.components.v2.component("abcd_saver", js=entry("savePage"))(data={"text": text, "name": name}, height=0)


def heading(title: str, aside: str = "") -> None:
    st.html(f'<h1 class="abcd-title">{escape(title)} <span>{escape(aside)}</span></h1>')


def warn(messages: Iterable[str]) -> None:
    lines = "<br>".join(map(escape, messages))
    if lines:
        st.html(f'<div class="abcd-message" role="alert">{lines}</div>')

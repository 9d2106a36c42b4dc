"""The player as a Streamlit component, and ways to show text that Markdown must not read."""

from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path

import streamlit as st

from abcd.views.show import script, style
from testfuncs.language import FormulaError

ENTRY = """
export default function ({ parentElement, data, setTriggerValue }) {
  mount(parentElement, data, { send: setTriggerValue });
  return () => unmount(parentElement);
}
"""


def style_page() -> None:
    st.html(Path(__file__).with_name("page.css"))


def picture(request: str, key: str, **handlers: Callable[[], None]) -> None:
    """Shows what `abcd.views.show` asks for. A handler is named for what the player sends."""
    component = st.components.v2.component("abcd_player", js=script() + ENTRY, css=style(), isolate_styles=False)
    component(data=request, key=key, **{f"on_{name}_change": handler for name, handler in handlers.items()})  # type: ignore[arg-type]


def heading(title: str, aside: str = "") -> None:
    st.html(f'<h1 class="abcd-title">{escape(title)} <span>{escape(aside)}</span></h1>')


def prose(text: str) -> None:
    st.html(f'<div class="abcd-prose"><p>{escape(text)}</p></div>')


def warn(messages: Iterable[str]) -> None:
    lines = "<br>".join(map(escape, messages))
    if lines:
        st.html(f'<div class="abcd-message" role="alert">{lines}</div>')


def point_at(error: FormulaError, text: str) -> None:
    """The error, above the formula with the faulty place marked."""
    at = error.position
    before, fault, after = text[max(0, at - 60) : at], text[at : at + 1] or " ", text[at + 1 : at + 40]
    marked = f"{escape(before)}<mark>{escape(fault)}</mark>{escape(after)}"
    st.html(f'<div class="abcd-message" role="alert">{escape(str(error))}<code>{marked}</code></div>')

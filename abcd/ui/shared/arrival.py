"""Whether the visitor has just come to a page. Only then is the address read; after that the player writes it."""

import streamlit as st


def note_page(title: str) -> None:
    state = st.session_state
    if state.get("page") != title:
        state.update(first_page="page" not in state, page=title, arriving=True)


def arriving() -> bool:
    """True once for each visit to a page."""
    return bool(st.session_state.pop("arriving", False))


def on_first_page() -> bool:
    return bool(st.session_state.first_page)

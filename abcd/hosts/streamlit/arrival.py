"""Whether the visitor has just come to a page. Only then is the address read; after that the player writes it."""

import streamlit as st

from abcd.runs.reading import TRACKING


def note_page(title: str) -> None:
    state = st.session_state
    if state.get("page") != title:
        state.update(first_page="page" not in state, page=title, arriving=True)


def arriving() -> bool:
    """True once for each visit to a page."""
    return bool(st.session_state.pop("arriving", False))


def by_bare_link() -> bool:
    """Whether the session began on this page, with nothing in the address but what a mail or social site added."""
    bare = all(TRACKING.fullmatch(name) for name in st.query_params) and not st.context.is_embedded
    return bare and bool(st.session_state.pop("first_page", False))

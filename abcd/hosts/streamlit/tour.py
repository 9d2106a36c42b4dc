"""The tour page."""

import streamlit as st

from abcd.hosts.streamlit.widgets import picture, take_action
from abcd.runs.reading import OPENING
from abcd.teaching import tour
from abcd.teaching.story import APP

EXITS = {"Explore": (OPENING.link, "pages/explorer.py"), "Lesson": ("./lesson", "pages/lesson.py")}


@st.cache_resource(show_spinner="Running the solvers")
def _request() -> str:
    return tour.request(APP, {label: link for label, (link, _) in EXITS.items()})


def render() -> None:
    _, chosen = take_action()
    for position, (_, page) in enumerate(EXITS.values()):
        if position == chosen:
            st.switch_page(page)
    picture(_request(), "tour", ("leave",))

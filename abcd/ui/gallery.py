"""The gallery page."""

import streamlit as st

from abcd.teaching.gallery import cards
from abcd.ui.shared.widgets import heading, picture
from abcd.views.show import show


@st.cache_resource(show_spinner="Running the solvers")
def _request() -> str:
    return show("gallery", cards(lambda exhibit: exhibit.spec.link))


def render() -> None:
    heading("Gallery", "Each run shows one behaviour. Open one to play it.")
    picture(_request(), "gallery")

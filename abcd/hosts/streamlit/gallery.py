"""The gallery page."""

import streamlit as st

from abcd.hosts.streamlit.widgets import heading, picture
from abcd.teaching import gallery
from abcd.teaching.story import link_to


@st.cache_resource(show_spinner="Running the solvers")
def _request() -> str:
    return gallery.request(lambda exhibit: link_to(exhibit.spec, exhibit.step, exhibit.view))


def render() -> None:
    heading("Gallery", "Each run shows one behaviour. Open one to play it.")
    picture(_request(), "gallery")

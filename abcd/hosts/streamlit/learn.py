"""The Learn page. The address names its part, and `player/story/contents.js` changes the address."""

import streamlit as st

from abcd.core.settings import Rule
from abcd.hosts.streamlit.widgets import picture, warn
from abcd.runs.reading import Reading
from abcd.teaching import learn
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.story import APP

CHAPTER = Rule("The chapter to show.", int, low=0, high=len(CHAPTERS) - 1, words=(learn.GALLERY.chapter,))


@st.cache_resource(show_spinner="Running the solvers")
def _request(part: learn.Part) -> str:
    return learn.request(part, APP)


def render() -> None:
    link = Reading({name: text for name, text in st.query_params.items() if name == "chapter"}, ("chapter",))
    chapter = str(link.value("chapter", CHAPTER, 0)) if link.parameters else learn.TOUR.chapter
    # The picture keeps its place on the page whatever is said above it, so presenter mode outlasts a chapter.
    with st.container():
        warn(link.messages)
        request = _request(next(part for part in learn.PARTS if part.chapter == chapter))
    picture(request, "learn")

"""The lesson page."""

import streamlit as st

from abcd.core.settings import Rule
from abcd.hosts.streamlit.widgets import heading, picture, take_action, warn
from abcd.runs.reading import Reading
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.story import APP

NUMBERS = range(len(CHAPTERS))
CHAPTER = Rule("The chapter to show.", int, low=0, high=NUMBERS[-1])


@st.cache_resource(show_spinner="Running the solver")
def _request(number: int) -> str:
    return CHAPTERS[number].request(APP)


def _go(number: int) -> None:
    st.query_params.from_dict({"chapter": str(number)})


def _follow_clicker() -> None:
    _, place = take_action()
    if isinstance(place, dict):  # It is read as any link is.
        st.query_params.from_dict({name: str(place.get(name))[:9] for name in ("chapter", "scene")})


def render() -> None:
    _follow_clicker()
    link = Reading({name: text for name, text in st.query_params.items() if name == "chapter"}, ("chapter",))
    number = st.session_state.chapter = link.value("chapter", CHAPTER, 0)
    chapter = CHAPTERS[number]
    # page.css puts the picture beside the words, or on a phone between the title and the words.
    with st.container(key="abcd-lesson"):
        with st.container(gap="xsmall"):
            st.segmented_control(
                "Chapter",
                NUMBERS,
                required=True,
                key="chapter",
                on_change=lambda: _go(st.session_state.chapter),
                label_visibility="collapsed",
                width="stretch",
            )
            warn(link.messages)
            heading(chapter.heading)
        shown = st.container()
        with st.container(gap="xsmall"):
            st.markdown("\n\n".join([*chapter.paragraphs, f"**Try it.** {chapter.task}"]))
            if number < NUMBERS[-1]:
                st.button(f"Next: {CHAPTERS[number + 1].title}", on_click=_go, args=(number + 1,), key="next")
            else:
                st.page_link("pages/gallery.py", label="Next: the gallery")
    with shown:
        picture(_request(number), "lesson", ("turn",))

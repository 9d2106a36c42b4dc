"""The lesson page."""

import streamlit as st

from abcd.core.settings import Rule
from abcd.links.reading import Reading
from abcd.teaching.lesson import CHAPTERS
from abcd.ui.shared.widgets import heading, picture, warn

NUMBERS = range(1, len(CHAPTERS) + 1)
CHAPTER = Rule("The chapter to show.", int, low=1, high=len(CHAPTERS))


@st.cache_resource(show_spinner="Running the solver")
def _request(number: int) -> str:
    return CHAPTERS[number - 1].request(in_app=True)


def _go(number: int) -> None:
    st.query_params.from_dict({"chapter": str(number)})


def render() -> None:
    link = Reading({name: text for name, text in st.query_params.items() if name == "chapter"}, ("chapter",))
    number = st.session_state.chapter = link.value("chapter", CHAPTER, 1)
    chapter = CHAPTERS[number - 1]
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
            heading(f"{number}. {chapter.title}")
        shown = st.container()
        with st.container(gap="xsmall"):
            st.markdown("\n\n".join([*chapter.paragraphs, f"**Try it.** {chapter.task}"]))
            if number < len(CHAPTERS):
                st.button(f"Next: {CHAPTERS[number].title}", on_click=_go, args=(number + 1,), key="next")
            else:
                st.page_link("pages/gallery.py", label="Next: the gallery")
    with shown:
        picture(_request(number), "lesson")

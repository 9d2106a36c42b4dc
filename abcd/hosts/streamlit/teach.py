"""The Teach page. It sends only the example lecture: a teacher's own is kept by the browser."""

import streamlit as st

from abcd.hosts.streamlit.limits import turn
from abcd.hosts.streamlit.widgets import heading, picture, save_page
from abcd.teaching import assignment, lecture

AFTERWARDS = """
1. Give the page to your students, by mail or from any file host.
2. Each of them answers it, and hands in the small file that it saves.
3. `abcd mark FOLDER --assignment assignment.html` turns a folder of those files into a CSV of marks.
"""


@st.cache_resource(show_spinner="Running the solvers")
def _request() -> str:
    return lecture.request()


def _assignment_form() -> None:
    heading("Set homework")
    st.markdown("An assignment is one offline page of Predict questions, which vary with each student's ID.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.text_input("Title of the assignment", value="Homework", max_chars=assignment.MOST_TITLE_CHARACTERS)
        questions = st.number_input(
            "Questions", min_value=1, max_value=assignment.MOST_QUESTIONS, value=assignment.Assignment.questions
        )
        wanted = st.button("Download the assignment", type="primary", help="Each download has other questions.")
    if wanted:
        made = assignment.Assignment(title.strip() or "Homework", questions, seed=assignment.new_seed())
        place = st.empty()

        def waiting() -> None:
            place.text("Waiting for long runs to finish")

        with turn(waiting), place, st.spinner("Making the questions"):
            page = made.page()
        place.text(f"assignment.html holds {made.label}.")
        save_page(page, "assignment.html")


def render() -> None:
    lectures, homework = st.tabs(["Lecture", "Homework"], key="part", on_change="rerun", bind="query-params")
    if lectures.open:
        with lectures:
            picture(_request(), "lecture")
    else:
        with homework, st.container(width=720):
            _assignment_form()
            st.markdown(AFTERWARDS)
            st.caption(assignment.NO_SECRET)

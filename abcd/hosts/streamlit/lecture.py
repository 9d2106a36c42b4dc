"""The lecture page. It sends only the example: a teacher's own lecture is kept by the browser."""

import streamlit as st

from abcd.hosts.streamlit.limits import turn
from abcd.hosts.streamlit.widgets import picture, prose, save_page
from abcd.teaching import assignment, lecture


@st.cache_resource(show_spinner="Running the solvers")
def _request() -> str:
    return lecture.request()


def _assignment_form() -> None:
    prose(
        "One offline page of Predict questions, which vary with each student's ID. Students download their answers, "
        f"and the command “abcd mark” turns a folder of them into a CSV. {assignment.NO_SECRET}"
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.text_input("Title of the assignment", "Homework", max_chars=assignment.MOST_TITLE_CHARACTERS)
        questions = st.number_input("Questions", 1, assignment.MOST_QUESTIONS, assignment.Assignment.questions)
        wanted = st.button("Download the assignment", help="Each download has other questions.")
    if wanted:
        made = assignment.Assignment(title.strip() or "Homework", questions, assignment.new_seed())
        place = st.empty()

        def waiting() -> None:
            place.text("Waiting for long runs to finish")

        with turn(waiting), place, st.spinner("Making the questions"):
            page = made.page()
        place.text(f"assignment.html holds {made.label}.")
        save_page(page, "assignment.html")


def render() -> None:
    picture(_request(), "lecture")
    with st.expander("Set homework"):
        _assignment_form()

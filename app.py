import streamlit as st

from abcd.hosts.streamlit.arrival import note_page
from abcd.hosts.streamlit.network import forbid_address_lookups
from abcd.hosts.streamlit.scripts import routes
from abcd.hosts.streamlit.widgets import style_page


def main() -> None:
    st.set_page_config(page_title="ABCD Explorer", layout="wide")
    pages = [
        st.Page("pages/tour.py", title="Tour"),
        st.Page("pages/explorer.py", title="Explorer", default=True),
        st.Page("pages/lesson.py", title="Lesson"),
        st.Page("pages/gallery.py", title="Gallery"),
        st.Page("pages/lecture.py", title="Lecture"),
        st.Page("pages/paper.py", title="Paper"),
    ]
    page = st.navigation(pages, position="top")
    note_page(page.title)
    style_page()
    page.run()


forbid_address_lookups()
# As a plain script beside a pages/ folder, it would lose a deep link that is a cold server's first visit.
app = st.App(main, routes=routes())

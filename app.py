import streamlit as st

from abcd.hosts.streamlit.arrival import redirects, wants_tour
from abcd.hosts.streamlit.network import forbid_address_lookups
from abcd.hosts.streamlit.scripts import routes
from abcd.hosts.streamlit.widgets import style_page


def main() -> None:
    st.set_page_config(page_title="ABCD Explorer", layout="wide")
    learn = st.Page("pages/learn.py", title="Learn")
    explore = st.Page("pages/explorer.py", title="Explore", default=True)
    pages = [learn, explore, st.Page("pages/teach.py", title="Teach"), st.Page("pages/paper.py", title="Paper")]
    page = st.navigation(pages, position="top")
    if wants_tour() and page.title == explore.title:
        st.switch_page(learn)
    style_page()
    page.run()


forbid_address_lookups()
# As a plain script beside a pages/ folder, it would lose a deep link that is a cold server's first visit.
app = st.App(main, routes=[*routes(), *redirects()])

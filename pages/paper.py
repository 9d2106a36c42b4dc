from abcd.hosts.streamlit.paper.page import render

render()

from abcd.hosts.streamlit.compare.page import render

render()

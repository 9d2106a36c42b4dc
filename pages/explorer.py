from abcd.hosts.streamlit.explorer.page import render

render()

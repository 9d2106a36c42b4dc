from abcd.hosts.streamlit.lecture import render

render()

from abcd.hosts.streamlit.lesson import render

render()

from abcd.hosts.streamlit.tour import render

render()

from abcd.hosts.streamlit.explore import render

render()

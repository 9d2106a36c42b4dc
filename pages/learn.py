from abcd.hosts.streamlit.learn import render

render()

from abcd.hosts.streamlit.teach import render

render()

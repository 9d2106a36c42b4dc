from abcd.hosts.streamlit.gallery import render

render()

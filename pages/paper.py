from abcd.ui.paper.page import render

render()

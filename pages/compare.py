from abcd.ui.compare.page import render

render()

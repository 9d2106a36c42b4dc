from abcd.ui.lecture import render

render()

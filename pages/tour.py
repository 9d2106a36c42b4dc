from abcd.ui.tour import render

render()

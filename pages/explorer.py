from abcd.ui.explorer.page import render

render()

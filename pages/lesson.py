from abcd.ui.lesson import render

render()

from abcd.ui.compare import render

render()

from abcd.ui.explorer import render

render()

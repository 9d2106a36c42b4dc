from abcd.ui.paper import render

render()

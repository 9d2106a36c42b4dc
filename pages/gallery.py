from abcd.ui.gallery import render

render()

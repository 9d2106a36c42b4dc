"""The player's peer: the same three pictures, stepped by a Streamlit rerun. `benchmarks.player` serves it.

The figures are made beforehand, so a rerun pays only for sending and drawing them.
"""

from typing import Any

import streamlit as st

from abcd.runs.spec import RunSpec


@st.cache_resource
def figures(budget: int, first: int, count: int) -> list[Any]:
    trace = RunSpec("goldstein-price", method="direct", max_evals=budget).record()
    return [trace.figure(step).update_layout(title=f"step {step}.") for step in range(first, first + count)]


budget, first, count = (int(st.query_params[name]) for name in ("budget", "first", "count"))
if st.button("Step"):
    st.session_state.at = st.session_state.get("at", 0) + 1
st.plotly_chart(figures(budget, first, count)[st.session_state.get("at", 0)], key="figure")

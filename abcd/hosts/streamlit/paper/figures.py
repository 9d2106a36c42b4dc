"""The Paper page's figures. The player draws them, from the stored results or from the run itself."""

import streamlit as st

from abcd.core.digits import short
from abcd.hosts.streamlit.limits import RUN_SECONDS, turn
from abcd.hosts.streamlit.widgets import picture
from abcd.paper import figures
from abcd.paper.claims import sqp_cost
from abcd.paper.experiments import PAPERS_SWITCH, single_runs, switched
from abcd.paper.results import Results
from abcd.paper.trials import Outcome, Trial
from abcd.views.show import show

LATEST_SWITCH = 250  # The budget of Figure 4 leaves room for SQP up to here.


def chosen_switch() -> int:
    """Where the slider of Figure 5 stands."""
    return int(st.session_state.get("sqp", PAPERS_SWITCH))


def show_figure(results: Results, name: str) -> None:
    if name == "Figure 5":
        _offer_switch(results)
    if trial := single_runs(results.reading, chosen_switch()).get(name):
        picture(_one_run(trial.key, trial), "figure")
        st.link_button("Open in the explorer", trial.link)
    else:
        draw = figures.scaling if name in ("Figure 1", "Figure 7") else figures.descents
        picture(show("chart", [], chart=draw(results, name)), "figure")


@st.cache_resource(show_spinner="Running", max_entries=12)
def _one_run(key: str, _trial: Trial) -> str:
    with turn():
        return figures.one_run(_trial)


def known_outcome(results: Results, trial: Trial) -> Outcome:
    """The stored run or, where Figure 5's slider asks for another, one made for this visitor."""
    if trial.key in results.records:
        return results.outcome(trial)
    if st.session_state.get("figure 5", (None,))[0] != trial:
        with st.spinner("Running"), turn():
            st.session_state["figure 5"] = trial, trial.compute(RUN_SECONDS)
    return st.session_state["figure 5"][1]


def _offer_switch(results: Results) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        label = "SQP after sub-problem"
        switch = st.slider(label, 1, LATEST_SWITCH, PAPERS_SWITCH, key="sqp", bind="query-params", width=360)
        outcome = known_outcome(results, switched(switch, results.reading))
        steps, evaluations = sqp_cost(outcome)
        st.caption(f"SQP takes {steps} steps and {evaluations} evaluations, to an error of {short(outcome.error, 1)}.")

"""The Paper page's figures: what the paper shows on the left, and ours on the right."""

import re

import plotly.graph_objects as go
import streamlit as st

from abcd.core.digits import short
from abcd.hosts.streamlit.limits import RUN_SECONDS, turn
from abcd.paper import figures
from abcd.paper.claims import sqp_cost
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import CURVE_PROBLEM, GRIDS, PAPERS_SWITCH, flat, switched, title, trials, zigzag
from abcd.paper.results import MEASURES, Results
from abcd.paper.trials import Outcome, Trial

UNWANTED_TOOLS = ["zoom2d", "pan2d", "select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "resetScale2d"]
SLIDE = {"format": "png", "width": 768, "height": 432, "scale": 2.5}  # 1920 by 1080, with type that a room can read.
LATEST_SWITCH = 250  # The budget of Figure 4 leaves room for SQP up to here.


def chart(figure: go.Figure, heading: str, exhibit: str) -> None:
    """Streamlit adds the button that fills the screen to the one that saves."""
    name = re.sub(r"\W+", "-", f"abcd {exhibit} {heading}".lower())
    saving = {"modeBarButtonsToRemove": UNWANTED_TOOLS, "toImageButtonOptions": SLIDE | {"filename": name}}
    config = {"displayModeBar": True, "displaylogo": False, "showSendToCloud": False, **saving}
    st.plotly_chart(figures.titled(figure, heading), config=config, alt=heading, key=name)


def chosen_switch() -> int:
    """Where the slider of Figure 5 stands."""
    return int(st.session_state.get("sqp", PAPERS_SWITCH))


def show_figure(results: Results, name: str) -> None:
    if name in ("Figure 1", "Figure 7"):
        _show_scaling(results, name)
        return
    paper, ours = st.columns([1, 3], gap="medium")
    paper.markdown(f"**In the paper.** {EXHIBITS[name].in_paper}")
    if name in GRIDS:
        columns = GRIDS[name][1]
        paper.caption("Ours has a line for each of five seeds, against evaluations. A dot is where the run ended.")
        with paper:
            for column in columns:
                _open(trials(*CURVE_PROBLEM, column, results.reading)[0], f"Open “{column}”")
        with ours:
            chart(figures.convergence(results, columns), "The error on Rosenbrock, n = 12", name)
        return
    with paper:
        if name == "Figure 2":
            _open(flat(results.reading))
            panels = {
                "The flat function and DIRECT's samples": figures.flat_function(results),
                "The error after each iteration": figures.flat_descent(results),
            }
        else:
            outcome = _valley_run(results, movable=name == "Figure 5")
            panels = {
                "The error after each sub-problem": figures.valley_descent(outcome),
                "The path up Rosenbrock's valley": figures.valley_path(outcome),
            }
    for place, (description, figure) in zip(
        ours.columns(2 if name == "Figure 2" else [2, 3]), panels.items(), strict=True
    ):
        with place:
            chart(figure, description, name)


def _open(trial: Trial, label: str = "Open in the explorer") -> None:
    st.link_button(label, trial.link)


def known_outcome(results: Results, trial: Trial) -> Outcome:
    """The stored run or, where Figure 5's slider asks for another, one made for this visitor."""
    if trial.key in results.records:
        return results.outcome(trial)
    if st.session_state.get("figure 5", (None,))[0] != trial:
        with st.spinner("Running"), turn():
            st.session_state["figure 5"] = trial, trial.compute(RUN_SECONDS)
    return st.session_state["figure 5"][1]


def _valley_run(results: Results, movable: bool) -> Outcome:
    if not movable:
        _open(zigzag(results.reading))
        _open(switched(PAPERS_SWITCH, results.reading), f"Open with SQP at {PAPERS_SWITCH}")
        return results.outcome(zigzag(results.reading))
    switch = st.slider(
        "SQP after sub-problem",
        min_value=1,
        max_value=LATEST_SWITCH,
        value=PAPERS_SWITCH,
        key="sqp",
        bind="query-params",
    )
    trial = switched(switch, results.reading)
    outcome = known_outcome(results, trial)
    steps, evaluations = sqp_cost(outcome)
    st.caption(
        f"SQP takes {steps} steps and {evaluations} evaluations. "
        f"The run ends after {outcome.evaluations:,} evaluations, with an error of {short(outcome.error, 1)}."
    )
    _open(trial)
    return outcome


def _show_scaling(results: Results, name: str) -> None:
    rows, columns = GRIDS[name]
    st.caption(f"**In the paper.** {EXHIBITS[name].in_paper} A cross marks a failure, at the cost where it stopped.")
    for function in dict.fromkeys(function for function, _ in rows):
        panels = {"the paper's seconds": figures.paper_scaling(function, columns)}
        panels |= {f"our {measure}": figures.our_scaling(results, function, columns, measure) for measure in MEASURES}
        for place, (label, figure) in zip(st.columns(3), panels.items(), strict=True):
            with place:
                chart(figure, f"{title(function)}: {label}", name)

"""The Paper page's figures: what the paper shows on the left, and ours on the right."""

import plotly.graph_objects as go
import streamlit as st

from abcd.paper import figures
from abcd.paper.claims import sqp_cost
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import CURVE_PROBLEM, FLAT, GRIDS, PAPERS_SWITCH, ZIGZAG, switched, title, trials
from abcd.paper.results import MEASURES, Results
from abcd.paper.trials import Outcome, Trial
from abcd.ui.shared.limits import RUN_SECONDS, turn

CONFIG = {"displayModeBar": False, "showSendToCloud": False}
LATEST_SWITCH = 250  # The budget of Figure 4 leaves room for SQP up to here.


def chart(figure: go.Figure, description: str) -> None:
    st.plotly_chart(figure, config=CONFIG, alt=description, key=description)


def show_figure(results: Results, name: str) -> None:
    if name in ("Figure 1", "Figure 7"):
        _show_scaling(results, name)
        return
    paper, ours = st.columns([1, 3], gap="medium")
    paper.markdown(f"**In the paper.** {EXHIBITS[name].in_paper}")
    if name in GRIDS:
        columns = GRIDS[name][1]
        paper.caption("Ours has a line for each of five seeds, against evaluations. A dot is where the run ended.")
        if name == "Figure 3":
            paper.caption("The finer pairs are our addition, with sub-problems five times as long.")
        with paper:
            for column in columns:
                _open(trials(*CURVE_PROBLEM, column)[0], f"Open “{column}”")
        with ours:
            chart(figures.convergence(results, columns), "The error against evaluations")
        return
    with paper:
        if name == "Figure 2":
            _open(FLAT)
            panels = {"The function": figures.flat_function(results), "The error": figures.flat_descent(results)}
        else:
            outcome = _valley_run(results, movable=name == "Figure 5")
            panels = {"The error": figures.valley_descent(outcome), "The path": figures.valley_path(outcome)}
    for place, (description, figure) in zip(ours.columns(2), panels.items(), strict=True):
        with place:
            chart(figure, description)


def _open(trial: Trial, label: str = "Open in the explorer") -> None:
    st.link_button(label, trial.link)


def _valley_run(results: Results, movable: bool) -> Outcome:
    if not movable:
        _open(ZIGZAG)
        _open(switched(PAPERS_SWITCH), f"Open with SQP at {PAPERS_SWITCH}")
        return results.outcome(ZIGZAG)
    switch = st.slider("SQP after sub-problem", 1, LATEST_SWITCH, PAPERS_SWITCH, key="sqp", bind="query-params")
    trial = switched(switch)
    if switch == PAPERS_SWITCH:
        outcome = results.outcome(trial)
    else:
        with st.spinner("Running"), turn():
            outcome = trial.compute(RUN_SECONDS)
    steps, evaluations = sqp_cost(outcome)
    st.caption(
        f"SQP takes {steps} steps and {evaluations} evaluations. "
        f"The run ends after {outcome.evaluations:,} evaluations, with an error of {outcome.error:.1g}."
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
                st.markdown(f"**{title(function)}**: {label}")
                chart(figure, f"{title(function)}: {label} against dimension")

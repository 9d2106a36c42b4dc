"""The Paper page: the verdicts, then each figure and table beside what the paper reports."""

from collections import Counter
from pathlib import Path

import pandas as pd
import streamlit as st

from abcd.paper import figures, published
from abcd.paper.claims import judge
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import GRIDS, HEDAR, every_job
from abcd.paper.results import Results
from abcd.paper.tables import runs_table, table
from abcd.paper.trials import BUDGET, Trial
from abcd.paper.verdicts import GRADES, Verdict
from abcd.ui.paper.figures import chart, show_figure
from abcd.ui.paper.markup import table_html, verdicts_html
from abcd.ui.paper.rerun import offer_rerun
from abcd.ui.shared.widgets import heading

OVERVIEW = "Verdicts"
MOST_VERDICTS_ABOVE = 3  # More would push the table off the first screen.
READING_A_GRID = (
    "**Ours.** Mean evaluations and CPU seconds of the runs that succeeded; a random method has five seeds, and 3/5 "
    f"means that three did. Fail(t) was still gaining at {BUDGET:,} evaluations, and Fail(l) was stuck. "
    "Bold is the best of the rivals. Each entry opens a run in the explorer."
)


@st.cache_resource(show_spinner=False)
def _stored() -> tuple[Results, list[Verdict]]:
    results = Results.load()
    return results, judge(results)


def render() -> None:
    results, verdicts = _stored()
    st.html(Path(__file__).with_name("paper.css"))
    grades = Counter(verdict.grade for verdict in verdicts)
    heading("The paper, rerun", f"{len(verdicts)} claims: " + ", ".join(f"{grades[name]} {name}" for name in GRADES))
    shown = st.pills(
        "Figure or table",
        [OVERVIEW, *EXHIBITS],
        default=OVERVIEW,
        required=True,
        key="show",
        bind="query-params",
        label_visibility="collapsed",
    )
    if shown in EXHIBITS:
        _show_exhibit(results, verdicts, shown)
    else:
        _show_overview(results, verdicts)
    st.caption(f"The paper: {published.CREDIT}. Our stored results: {results.machine}.")


def _show_overview(results: Results, verdicts: list[Verdict]) -> None:
    claims, summary = st.columns([2, 1], gap="medium")
    with claims:
        st.html(verdicts_html(verdicts, linked=True))
    with summary:
        st.markdown(f"**Hedar instances solved, of {len(HEDAR)}**")
        chart(figures.solved_counts(results), "Instances that each method solves, in the paper and in our runs")
        st.caption(
            "A claim is reproduced when it holds on every problem, seed and measure that it covers, and partly when "
            "it holds on at least half. The paper reports seconds alone; we count evaluations too, because they do "
            "not depend on the language or the machine."
        )
        rows = [(verdict.exhibit, verdict.claim, verdict.grade, verdict.reason) for verdict in verdicts]
        runs = {job: results.outcome(job) for job in every_job() if isinstance(job, Trial)}
        with st.container(horizontal=True):
            _offer_csv("Verdicts", pd.DataFrame(rows, columns=["where", "claim", "verdict", "reason"]))
            _offer_csv("Every run", runs_table(runs))


def _show_exhibit(results: Results, verdicts: list[Verdict], name: str) -> None:
    exhibit, is_table = EXHIBITS[name], name.startswith("Table")
    st.html(f'<h2 class="paper-heading">{name}. {exhibit.title}</h2>')
    own = [verdict for verdict in verdicts if verdict.exhibit == {"Table 5": "Table 4"}.get(name, name)]
    above, body, below = st.container(), st.container(), st.container()
    (above if len(own) <= MOST_VERDICTS_ABOVE else below).html(verdicts_html(own))
    with body:
        if is_table:
            st.caption(f"**In the paper.** {exhibit.in_paper} {READING_A_GRID if name in GRIDS else ''}")
            st.html(table_html(results, name))
        else:
            show_figure(results, name)
    if is_table or name in GRIDS:
        _offer_csv(name, table(results, name))
    offer_rerun(results, name)


def _offer_csv(name: str, frame: pd.DataFrame) -> None:
    file_name = f"abcd-{name.lower().replace(' ', '-')}.csv"
    st.download_button(f"{name} as CSV", frame.to_csv(index=False), file_name, "text/csv", on_click="ignore")

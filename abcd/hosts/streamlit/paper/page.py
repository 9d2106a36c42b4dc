"""The Paper page: the verdicts, then each figure and table beside what the paper reports."""

from pathlib import Path

import pandas as pd
import streamlit as st

from abcd.hosts.streamlit.paper.figures import chart, show_figure
from abcd.hosts.streamlit.paper.markup import table_html, verdicts_html
from abcd.hosts.streamlit.paper.rerun import offer_rerun
from abcd.hosts.streamlit.widgets import heading
from abcd.paper import figures, published
from abcd.paper.claims import judge
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import GRIDS, HEDAR, every_job
from abcd.paper.readings import DEFAULTS, READINGS
from abcd.paper.results import Results
from abcd.paper.tables import runs_table, table
from abcd.paper.trials import BUDGET, Trial
from abcd.paper.verdicts import DEPENDS, Verdict, tally

OVERVIEW = "Verdicts"
MOST_LINES_ABOVE = 5  # More lines of verdicts would push the table off the first screen.
READING_A_GRID = (
    "**Ours.** Mean CPU seconds and evaluations of the runs that succeeded; a random method has five seeds, and 3/5 "
    f"means that three did. Fail(t) was still gaining at {BUDGET:,} evaluations, and Fail(l) was stuck. "
    "Bold is the fastest of the rivals. Each entry opens its median run in the explorer."
)


@st.cache_resource(show_spinner=False)
def _stored() -> tuple[Results, list[Verdict]]:
    results = Results.load()
    return results, judge(results)


def render() -> None:
    results, verdicts = _stored()
    st.html(Path(__file__).with_name("paper.css"))
    heading("The paper, rerun", f"{len(verdicts)} claims: {tally(verdicts)}")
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


def _under_chosen_reading(results: Results) -> Results:
    by_name = {reading.name: reading for reading in READINGS}
    label = "Reading of the paper"
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        st.caption(label, width="content")
        name = st.selectbox(label, by_name, key="reading", bind="query-params", width=200, label_visibility="collapsed")
    return results.under(by_name.get(name, DEFAULTS))


def _show_overview(results: Results, verdicts: list[Verdict]) -> None:
    claims, summary = st.columns([2, 1], gap="medium")
    with summary:
        results = _under_chosen_reading(results)
    claims.html(verdicts_html(verdicts, results.reading, linked=True))
    with summary:
        chart(figures.solved_counts(results), f"Hedar instances solved, of {len(HEDAR)}", OVERVIEW)
        st.caption(
            "A claim is reproduced when it holds on every problem and seed that it covers, and partly when it holds "
            "on at least half. Faster means fewer seconds, as in the paper. The paper leaves much open, so we try "
            f"each claim under {len(READINGS)} readings, and show both sides where they disagree."
        )
        st.caption("\n".join(f"- **{reading.name}.** {reading.meaning}" for reading in READINGS))
        rows = [
            (verdict.exhibit, verdict.claim, verdict.grade, check.reason, reading.name, check.grade)
            for verdict in verdicts
            for reading, check in verdict.checks.items()
        ]
        columns = ["where", "claim", "verdict", "reason", "reading", "under this reading"]
        runs = {job: results.outcome(job) for job in every_job() if isinstance(job, Trial)}
        with st.container(horizontal=True):
            _offer_csv("Verdicts", pd.DataFrame(rows, columns=columns))
            _offer_csv("Every run", runs_table(runs))


def _show_exhibit(results: Results, verdicts: list[Verdict], name: str) -> None:
    exhibit, is_table = EXHIBITS[name], name.startswith("Table")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.html(f'<h2 class="paper-heading">{name}. {exhibit.title}</h2>')
        results = _under_chosen_reading(results)
    if results.reading != DEFAULTS:
        st.caption(f"**{results.reading.name}.** {results.reading.meaning}")
    own = [verdict for verdict in verdicts if verdict.exhibit == {"Table 5": "Table 4"}.get(name, name)]
    above, body, below = st.container(), st.container(), st.container()
    lines = sum(1 + len(verdict.sides) if verdict.grade == DEPENDS else 1 for verdict in own)
    (above if lines <= MOST_LINES_ABOVE else below).html(verdicts_html(own, results.reading))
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

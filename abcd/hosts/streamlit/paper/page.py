"""The Paper page: the conclusions and the verdicts, then each figure and table beside what the paper reports."""

from pathlib import Path

import pandas as pd
import streamlit as st

from abcd.hosts.streamlit.paper.figures import show_figure
from abcd.hosts.streamlit.paper.markup import opening_html, table_html, verdicts_html
from abcd.hosts.streamlit.paper.rerun import offer_rerun
from abcd.hosts.streamlit.widgets import heading, warn
from abcd.paper import published
from abcd.paper.claims import judge
from abcd.paper.conclusions import Conclusion, conclude
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import GRIDS, every_job
from abcd.paper.readings import DEFAULTS, READINGS, Reading
from abcd.paper.results import Results
from abcd.paper.tables import runs_table, table
from abcd.paper.trials import BUDGET, Trial
from abcd.paper.verdicts import Verdict

OVERVIEW = "Verdicts"
HEADINGS = {OVERVIEW: ("Does the ABCD paper hold up?", "All claims")}
HEADINGS |= {name: (exhibit.question, name) for name, exhibit in EXHIBITS.items()}
READING_A_GRID = (
    "**Ours.** Mean CPU seconds and evaluations of the runs that succeeded; a random method has five seeds, and 3/5 "
    f"means that three did. Fail(t) was still gaining at {BUDGET:,} evaluations, and Fail(l) was stuck. "
    "Bold is the fastest of the rivals. Each entry opens its median run in the explorer."
)


@st.cache_resource(show_spinner=False)
def _stored() -> tuple[Results, list[Verdict], list[Conclusion]]:
    results = Results.load()
    return results, judge(results), conclude(results)


def render() -> None:
    results, verdicts, conclusions = _stored()
    st.html(Path(__file__).with_name("paper.css"))
    with st.container(horizontal=True, vertical_alignment="center"):
        title = st.container()
        # A widget bound to the address would put the question there, where links have the figure's number.
        if part := st.menu_button("Figures and tables", HEADINGS, format_func=lambda name: " · ".join(HEADINGS[name])):
            st.query_params["show"] = part
        asked = st.query_params.get("show", OVERVIEW)
        shown = asked if asked in HEADINGS else OVERVIEW
        reading = DEFAULTS if shown == OVERVIEW else _chosen_reading()
    if shown != asked:
        warn([f"The paper has no {asked[:40]!r}. It has Figures 1 to 7 and Tables 1 to 6."])
    with title:
        heading(*HEADINGS[shown])
    if shown == OVERVIEW:
        st.html(opening_html(conclusions) + verdicts_html(verdicts))
        _offer_everything(results, verdicts)
    else:
        _show_exhibit(results.under(reading), verdicts, shown)
    st.caption(f"The paper: {published.CREDIT}. Our stored results: {results.machine}.")


def _chosen_reading() -> Reading:
    by_name, label = {reading.name: reading for reading in READINGS}, "Reading of the paper"
    name = st.selectbox(label, by_name, key="reading", bind="query-params", width=190, label_visibility="collapsed")
    return by_name.get(name, DEFAULTS)


def _offer_everything(results: Results, verdicts: list[Verdict]) -> None:
    rows = [
        (check.exhibit, check.claim, verdict.grade, check.reason, reading.name, check.grade, check.counted)
        for verdict in verdicts
        for reading, check in verdict.checks.items()
    ]
    columns = ["where", "claim", "verdict", "reason", "reading", "under this reading", "cases"]
    runs = {job: results.outcome(job) for job in every_job() if isinstance(job, Trial)}
    with st.container(horizontal=True):
        _offer_csv("Verdicts", pd.DataFrame(rows, columns=columns))
        _offer_csv("Every run", runs_table(runs))


def _show_exhibit(results: Results, verdicts: list[Verdict], name: str) -> None:
    reading, is_table = results.reading, name.startswith("Table")
    own = [verdict for verdict in verdicts if verdict.first.exhibit == {"Table 5": "Table 4"}.get(name, name)]
    st.html(verdicts_html(own, reading, name))
    in_paper = f"**In the paper.** {EXHIBITS[name].in_paper}"
    if is_table:
        st.caption(f"{in_paper} {READING_A_GRID if name in GRIDS else ''}")
        st.html(table_html(results, name))
    else:
        show_figure(results, name)
        st.caption(in_paper)
    st.caption(f"**The reading “{reading.name}”.** {reading.meaning}")
    if is_table or name in GRIDS:
        _offer_csv(name, table(results, name))
    offer_rerun(results, name)


def _offer_csv(name: str, frame: pd.DataFrame) -> None:
    file_name = f"abcd-{name.lower().replace(' ', '-')}.csv"
    st.download_button(f"{name} as CSV", frame.to_csv(index=False), file_name, "text/csv", on_click="ignore")

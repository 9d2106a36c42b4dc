"""Rerun one row of a table or figure live, and set it beside the stored results."""

import time
from functools import partial

import streamlit as st

from abcd.paper.experiments import Job
from abcd.paper.minima import Counts
from abcd.paper.results import Results
from abcd.paper.rows import rows_of
from abcd.paper.trials import Outcome, Trial
from abcd.ui.paper.markup import rerun_html, seconds_text
from abcd.ui.shared.limits import RUN_SECONDS, turn

ROW_SECONDS = 3 * RUN_SECONDS


@st.fragment
def offer_rerun(results: Results, exhibit: str) -> None:
    rows = rows_of(exhibit)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        labels = rows[st.selectbox("Row to rerun", list(rows), key=f"row of {exhibit}", width=260)]
        asked = st.button("Rerun live", type="primary")
    seconds = {job: results.outcome(job).seconds if isinstance(job, Trial) else 0.0 for job in labels}
    st.caption(
        f"The app stops a run after {RUN_SECONDS} s and a row after {ROW_SECONDS} s."
        + (f" The stored runs of this row took {seconds_text(total)}." if (total := sum(seconds.values())) else "")
    )
    if asked:
        live = _rerun({job: labels[job] for job in sorted(labels, key=seconds.__getitem__)})
        st.html(rerun_html(results, {job: live.get(job) for job in labels}, labels))


def _rerun(labels: dict[Job, str]) -> dict[Job, Outcome | Counts | None]:
    """As many of the jobs as time allows. Each takes its own turn, so other visitors wait for one run at most."""
    live: dict[Job, Outcome | Counts | None] = {}
    bar, left = st.progress(0.0), float(ROW_SECONDS)
    for job, label in labels.items():
        if left <= 0:
            break
        report = partial(bar.progress, len(live) / len(labels))
        with turn(partial(report, "Waiting for another long run to finish")):  # type: ignore[arg-type]
            report(f"Running {label}")
            began = time.monotonic()
            live[job] = job.compute(min(left, RUN_SECONDS))
            left -= time.monotonic() - began
    bar.empty()
    return live

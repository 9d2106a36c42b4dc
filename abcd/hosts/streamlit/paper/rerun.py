"""Rerun one row of a table or figure live, and set it beside the stored results."""

import time
from functools import partial

import streamlit as st

from abcd.hosts.streamlit.limits import RUN_SECONDS, turn
from abcd.hosts.streamlit.paper.figures import chosen_switch, known_outcome
from abcd.hosts.streamlit.paper.markup import rerun_html, seconds_text
from abcd.paper.experiments import Job, rows_of
from abcd.paper.minima import Counts
from abcd.paper.results import Results
from abcd.paper.trials import Outcome, Trial

ROW_SECONDS = 3 * RUN_SECONDS
LONGEST_RERUN = RUN_SECONDS / 2  # In stored seconds, with room for a slower or busier server.
QUICK_ROW = 2


@st.fragment
def offer_rerun(results: Results, exhibit: str) -> None:
    rows = rows_of(exhibit, results.reading, chosen_switch())
    shown = {name: {job: _shown(results, job) for job in labels} for name, labels in rows.items()}
    costs = [sum(map(_seconds, row.values())) for row in shown.values()]
    quick = next(place for place, cost in enumerate(costs) if cost <= max(QUICK_ROW, min(costs)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Row to rerun", list(rows), quick, key=f"row of {exhibit}", width=260)
        asked = st.button("Rerun live", type="primary")
    before, labels = shown[name], rows[name]
    jobs = sorted(
        (job for job in labels if _seconds(before[job]) <= LONGEST_RERUN), key=lambda job: _seconds(before[job])
    )
    notes = [f"The app stops a run after {RUN_SECONDS} s and a row after {ROW_SECONDS} s."]
    if total := sum(_seconds(before[job]) for job in jobs):
        notes.append(f"These runs took {seconds_text(total)} before.")
    if left_out := [labels[job] for job in labels if job not in jobs]:
        notes.append(f"Too long to rerun here: {'; '.join(left_out)}.")
    st.caption(" ".join(notes))
    if asked:
        live = _rerun({job: labels[job] for job in jobs})
        st.html(rerun_html(before, {job: live.get(job) for job in jobs}, labels))


def _shown(results: Results, job: Job) -> Outcome | Counts:
    return known_outcome(results, job) if isinstance(job, Trial) else results.counts(job.function)


def _seconds(found: Outcome | Counts) -> float:
    return found.seconds if isinstance(found, Outcome) else 0.0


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

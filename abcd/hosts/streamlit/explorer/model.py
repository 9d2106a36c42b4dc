"""The explorer on the function that the command line names."""

from functools import partial
from typing import Any

import streamlit as st

from abcd.hosts.live.study import Study
from abcd.hosts.streamlit.explorer import details
from abcd.hosts.streamlit.explorer.actions import ACTIONS
from abcd.hosts.streamlit.explorer.live import watching
from abcd.hosts.streamlit.explorer.visit import Cue, Visit
from abcd.hosts.streamlit.explorer.what_if import change_form, show_comparison
from abcd.hosts.streamlit.runs import Prepared
from abcd.hosts.streamlit.widgets import heading, picture, take_action, warn
from abcd.runs.changes import advice, changeable
from abcd.runs.reading import as_sentence
from abcd.runs.variables import box_text
from abcd.runs.what_if import compared
from abcd.views.scene.build import title_of
from abcd.views.show import Shown, packed

FAULTS = (ValueError, TypeError, OSError)


def _chosen(study: Study, visit: Visit) -> int:
    """The address may name a run of an earlier server."""
    number = int(visit.fields.value("run", "1")) - 1
    return number if number < len(study.runs) else 0


def _vary(study: Study, visit: Visit, changes: dict[str, Any]) -> None:
    try:
        visit.fields.fill({"run": str(study.vary(_chosen(study, visit), changes) + 1)})
        visit.cue = Cue(step="end")
    except FAULTS as error:
        visit.cue = Cue(messages=[f"The app cannot try that: {as_sentence(error)}"])


def _answer_player(study: Study, visit: Visit) -> None:
    (name, value), number = take_action(), _chosen(study, visit)
    try:
        if name == "more":
            study.carry_on(number)
            visit.cue = Cue(continued=True)
        elif name == "attempt" and (seen := st.session_state.get("watching")):
            _vary(study, visit, advice(study.runs[number].trace(seen.viewer), value))
    except FAULTS as error:
        visit.cue = Cue(messages=[f"The app cannot do that: {as_sentence(error)}"])


def _start_afresh(study: Study, visit: Visit) -> None:
    try:
        study.start_afresh()
        visit.fields.fill({"run": "1"})
    except FAULTS as error:
        visit.cue = Cue(messages=[f"The app cannot start afresh: {as_sentence(error)}"])


def _what_if(study: Study, visit: Visit, number: int) -> None:
    run = study.runs[number]
    started, space = run.record.started, run.record.space
    now = changeable(started.method, started.settings, started.seed) | {"bounds": box_text(space.ranges, space.names)}
    name, text = change_form(visit.fields, now, f"model-{number}")
    if not text:
        return
    try:
        changes = run.driven.plan.read_change(name, text)
        comparison, cost = study.what_if(number, changes)
    except FAULTS as error:
        return warn([as_sentence(error)])
    price = "until its time is spent" if cost is None else f"up to {cost:,} new evaluations"
    st.button(f"Run the second: {price}", on_click=_vary, args=(study, visit, changes))
    show_comparison(comparison)


def _against_another(study: Study, visit: Visit, number: int) -> None:
    others = ["none", *(str(k + 1) for k in range(len(study.runs)) if k != number)]
    other = visit.fields.menu("Other run", f"other-run-{number}", others, partial(_title, study))
    if other != "none":
        runs = study.runs[number], study.runs[int(other) - 1]
        first, second = (run.trace() for run in runs)
        lanes = Shown(packed(first), runs[0].label), Shown(packed(second), runs[1].label)
        show_comparison(compared(first, second, lanes), "other-run")


def _title(study: Study, number: str) -> str:
    return f"{number}. {study.runs[int(number) - 1].label}" if number.isdigit() else number


def _snapshot(study: Study, number: int) -> Prepared:
    with study.spender.lock:
        trace = study.runs[number].driven.so_far()
    return Prepared(trace, packed(trace))


def render_model(study: Study, visit: Visit, arrived: bool) -> None:
    _answer_player(study, visit)
    number = _chosen(study, visit)
    visit.fields.fill({"run": str(number + 1)})
    visit.fields.first.pop("run", None)
    with st.sidebar:
        numbers = [str(k + 1) for k in range(len(study.runs))]
        visit.fields.menu(
            "Run", "run", numbers, partial(_title, study), on_change=lambda: study.pause_all_but(_chosen(study, visit))
        )
        st.caption("Your function is called only while you step, play or ask for a picture. Try and What if add runs.")
        help = "Read the code again and forget every value. The files are kept under another name."
        st.button("Start afresh", help=help, on_click=_start_afresh, args=(study, visit))
    run, cue = study.runs[number], visit.cue
    with st.container():
        warn([*cue.messages, *study.notices])
        heading(title_of(run.record), f"{run.record.n}-D." + f" This is {run.label}." * bool(number))
    options: dict[str, Any] = {
        "query": f"model={number + 1}",
        "problem": f"model {run.record.started.bounds}",
        "view": cue.view or None,
    }
    options |= {"continued": cue.continued, "canTry": True, "canProbe": True}
    fresh, visit.shown, visit.shown_name = arrived or visit.shown_name != "model", None, "model"
    picture(watching(run, fresh, "end" if cue.step is None else cue.step, **options).request, "player", ACTIONS)
    visit.cue = Cue()
    with st.expander("What if a setting were different?"):
        _what_if(study, visit, number)
    if len(study.runs) > 1:
        with st.expander("Compare with another run"):
            _against_another(study, visit, number)
    details.downloads(partial(_snapshot, study, number))
    details.outcome(run.trace())

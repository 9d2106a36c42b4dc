"""The explorer: a problem and a method in, the player out."""

from typing import Any

import streamlit as st

from abcd.events import Departed
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit.arrival import arriving, by_bare_link
from abcd.hosts.streamlit.explorer import details
from abcd.hosts.streamlit.explorer.actions import ACTIONS, answer_player
from abcd.hosts.streamlit.explorer.choosing import Choice, chosen_run
from abcd.hosts.streamlit.explorer.live import followed, watching
from abcd.hosts.streamlit.explorer.model import render_model
from abcd.hosts.streamlit.explorer.visit import Cue, Visit, arrive
from abcd.hosts.streamlit.explorer.what_if import what_if
from abcd.hosts.streamlit.limits import cut_short
from abcd.hosts.streamlit.runs import Prepared, Progress
from abcd.hosts.streamlit.scripts import live_address
from abcd.hosts.streamlit.widgets import heading, picture, warn
from abcd.runs.changes import can_continue, handles
from abcd.runs.formulas import outline
from abcd.runs.spec import RunSpec, spec_of
from abcd.solvers.registry import METHODS
from abcd.views.narration.causes import warning_in
from abcd.views.scene.build import title_of
from abcd.views.show import Shown, show

SOURCES = ("catalogue", "formula", "file")


def _describe(run: Prepared, spec: RunSpec | None, doubts: tuple[str, ...]) -> None:
    trace = run.trace
    # A file's heading has its stop's message anyway.
    if spec and (warning := cut_short(trace) or warning_in(trace.stopped)):
        warn([warning])
    if spec and spec.entry:
        changes = "Maximising. " * spec.maximize + "".join(f"Subject to {text}. " for text in spec.constraints)
        heading(title_of(trace), f"{trace.n}-D. {changes or spec.entry.note}")
    elif spec:
        aim = f"{METHODS[spec.method].title} {'maximises' if spec.maximize else 'on'}"
        limits = r",\ ".join(one.latex for one in spec.all_constraints)
        limits = limits and rf"\quad\textbf{{subject to}}\quad {limits}"
        st.latex(rf"\textbf{{{aim}}}\quad {outline(spec.text, spec.n).latex} {limits}")
    else:
        message = trace.stopped.message
        for doubt in doubts:
            message = message.replace(doubt, "")
        heading(title_of(trace), f"{trace.n}-D. {message[:400]}")


def _player(run: Prepared, choice: Choice, spec: RunSpec | None, visit: Visit, arrived: bool) -> None:
    if visit.cue.query != choice.name:
        visit.cue = Cue(choice.name)
    cue = visit.cue
    if choice.spec is None and cue.step is None and choice.name != visit.shown_name:
        # A file opens where it first departs from DIRECT's definition, or else at its end.
        cue.step = next((k for k, event in enumerate(run.trace.events) if isinstance(event, Departed)), "end")
    fresh, visit.shown, visit.shown_name = arrived or visit.shown_name != choice.name, spec, choice.name
    problem = named.problem if (named := spec or spec_of(run.trace)) else f"{choice.name} {run.trace.variables}"
    options: dict[str, Any] = {"query": choice.query, "problem": problem, "view": cue.view or None}
    if choice.served and (feed := followed(choice.served.path)):
        return picture(watching(feed, fresh, cue.step, **options).request, "player", ACTIONS)
    request = show(
        "player",
        [Shown(run.scene, step=cue.step)],
        **options,
        watched={"address": live_address(), "version": choice.served.version} if choice.served else None,
        continued=cue.continued,
        answer=visit.answers,
        canContinue=spec is not None and can_continue(spec, run.trace),
        canTry=spec is not None,
        canRerun=(spec and handles(spec)) or None,
    )
    picture(request, "player", ACTIONS)


def _source(visit: Visit) -> str:
    with st.sidebar:
        return visit.fields.tabs("Problem", "source", ("model", *SOURCES) if SERVED.study else SOURCES)


def render() -> None:
    if "visit" not in st.session_state and by_bare_link() and not (SERVED.file or SERVED.study):
        st.switch_page("pages/tour.py")
    progress = Progress()
    arrived = arriving() or "visit" not in st.session_state
    visit: Visit = arrive() if arrived else st.session_state.visit
    if SERVED.study and visit.fields.value("source", "") == "model":
        _source(visit)
        return render_model(SERVED.study, visit, arrived)
    with st.container():
        answer_player(visit, progress)
        chosen = chosen_run(visit, _source(visit), progress)
        if chosen is None:
            if visit.fields.value("source", "") == "file" and not st.session_state.get("upload"):
                st.query_params.clear()  # The address must not name an earlier run.
            return
        choice, run = chosen
        spec = choice.spec or (spec_of(run.trace) if run.trace.stopped.reason != "running" else None)
        _describe(run, spec, choice.doubts)
    _player(run, choice, spec, visit, arrived)
    with st.expander("What if a setting were different?"):
        what_if(spec, run, visit.fields, progress)
    details.downloads(choice.fetch)
    details.outcome(run.trace)
    if spec and spec.entry:
        with st.expander("About this function"):
            st.latex(spec.entry.latex)
            for constraint in spec.entry.constraints:
                st.latex(constraint.latex)
            st.text(f"Minimum in its usual box: {spec.entry.f_min:.10g}. Source: {spec.entry.source}")

"""The explorer: a problem and a method in, the player out."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import streamlit as st

from abcd.events import Departed
from abcd.links.reading import DIMENSION, STEP, Reading, read_function
from abcd.links.spec import Spec, spec_of
from abcd.solvers.registry import METHODS, idle_settings
from abcd.trace.csv_export import to_csv
from abcd.trace.format import file
from abcd.trace.reproduce import python_lines
from abcd.ui.explorer.what_if import what_if
from abcd.ui.shared import forms
from abcd.ui.shared.runs import Prepared, Progress, can_continue, continued, open_served, open_upload, prepare
from abcd.ui.shared.widgets import heading, picture, point_at, warn
from abcd.views.narration.sentences import method_title
from abcd.views.scene.build import title_of
from abcd.views.show import Shown, run_page, show
from testfuncs.catalogue import Problem
from testfuncs.language import FormulaError

# Callbacks outlive the page's run. They hold a way to the cache, not the run, so that idle sessions pin no memory.
Fetch = Callable[[], Prepared]
SOURCES = ("Catalogue", "Formula", "File")


@dataclass
class Visit:
    """What the forms start from. A new visit gets new widgets, which is how a link or a button fills them in."""

    start: Spec
    source: str = ""
    step: int | str | None = None
    view: str = ""
    messages: list[str] = field(default_factory=list)
    typed: str = ""
    continued: bool = False

    def begin(self) -> None:
        self.source = self.source or ("Formula" if self.start.formula or self.typed else "Catalogue")
        st.session_state.update(visit=self, spec=self.start, visits=st.session_state.get("visits", 0) + 1)


def _served_file() -> Path | None:
    path = os.environ.get("ABCD_TRACE")
    return Path(path) if path else None


def _arrive() -> None:
    """The address is read on arrival only. After that the player keeps it up to date."""
    parameters = st.query_params.to_dict()
    if not parameters and "visit" in st.session_state:
        return Visit(st.session_state.spec, st.session_state.get("source", "")).begin()
    link = Reading(parameters, ("step", "view"))
    names_a_run = not set(link.parameters) <= {"step", "view"}
    source = "File" if _served_file() and not names_a_run else ""
    step, view = link.value("step", STEP), parameters.get("view", "")[:10_000]
    # A formula that cannot be read goes into its field, to be put right.
    typed = "" if link.spec.formula else parameters.get("formula", "")[:10_000]
    Visit(link.spec, source, step, view, link.messages, typed).begin()


def _from_forms(visit: Visit, key: str, source: str) -> Spec:
    """While the formula has a fault, the last good run stays on screen."""
    with st.sidebar:
        is_formula = source == "Formula"
        problem = (
            forms.formula_form(visit.start, key, visit.typed) if is_formula else forms.catalogue_form(visit.start, key)
        )
        parameters = problem | forms.method_form(visit.start, key, problem)
    try:
        read_function(problem, DIMENSION.parse("n", problem["n"]) if "n" in problem else None)
    except FormulaError as error:
        point_at(error, problem["formula"])
        if problem["formula"] == visit.typed:
            warn(message for message in visit.messages if str(error).rstrip(".") not in message)
        return st.session_state.spec
    except ValueError as error:
        warn([str(error)])
        return st.session_state.spec
    reading = Reading(parameters)
    spec = reading.spec
    idle = [f"{text}." for text in idle_settings(METHODS[spec.method].settings(**spec.settings))]
    warn(dict.fromkeys(reading.messages + idle + (visit.messages if spec.query == visit.start.query else [])))
    return spec


def _forget_upload() -> None:
    """The session keeps its own copy, since the widget loses the file whenever it is off screen."""
    st.session_state.pop("upload", None)


def _from_file() -> Fetch | None:
    with st.sidebar:
        upload = st.file_uploader("A trace, or another solver's table of x and f", on_change=_forget_upload)
        bounds = st.text_input("Box of a log", help=forms.BOX_HELP, placeholder="found from its points")
    if upload:
        st.session_state.upload = upload.name, upload.getvalue()
    if "upload" in st.session_state:
        name, data = st.session_state.upload
        return partial(open_upload, name, data, bounds)
    if served := _served_file():
        return partial(open_served, served, bounds)
    heading("Open a file")
    st.markdown(
        "Choose a file in the sidebar: a **trace** from `abcd run --out` or `abcd.record`, or a **table** from any "
        "optimiser with a row for each evaluation. If the table is a DIRECT run, its partition and hull are rebuilt."
    )
    return None


def _describe(run: Prepared, spec: Spec | None) -> None:
    trace = run.trace
    if spec and isinstance(spec.fun, Problem):
        heading(title_of(trace), f"{trace.n}-D. {spec.fun.note}")
    elif spec:
        st.latex(rf"\textbf{{{method_title(spec.method)} on}}\quad {spec.fun.latex}")
    else:
        heading(title_of(trace), f"{trace.n}-D. {trace.stopped.message[:400]}")


def _act_on_player(progress: Progress) -> None:
    action, spec = st.session_state.pop("action", None), st.session_state.get("shown")
    if action == "more" and spec:
        Visit(continued(spec, progress), continued=True).begin()
    elif isinstance(action, dict) and spec:
        try:
            changed = spec.changed(action)
            changed.run()
        except (ValueError, TypeError) as error:
            return warn([f"The app cannot try that: {error}"])
        Visit(changed, step="end").begin()


def _player(run: Prepared, fetch: Fetch, spec: Spec | None, visit: Visit, from_file: bool) -> None:
    def attempt() -> None:
        settings = dict(enumerate(finding.setting for finding in fetch().trace.diagnose()))
        st.session_state.action = settings.get(st.session_state.player.get("attempt"))

    st.session_state.shown = spec
    query = spec.query if spec else None
    served = from_file and "upload" not in st.session_state
    as_visited = visit.source == "File" if served else not from_file and query == visit.start.query
    step = visit.step if as_visited else None
    if from_file and step is None:
        step = next((k for k, event in enumerate(run.trace.events) if isinstance(event, Departed)), "end")
    if query is None and not served:  # No link can reopen an upload, so the address must not name an earlier run.
        st.query_params.clear()
    request = show(
        "player",
        [Shown(run.scene, step=step)],
        query="" if served else query,
        view=visit.view if as_visited else "",
        continued=visit.continued and as_visited,
        canContinue=spec is not None and can_continue(spec, run),
        canTry=spec is not None,
    )
    picture(request, "player", more=lambda: st.session_state.update(action="more"), attempt=attempt)


def _downloads(fetch: Fetch) -> None:
    def offline_player() -> str:
        run = fetch()
        return run_page(run.trace, run.scene)

    offer = partial(st.download_button, on_click="ignore")
    with st.sidebar.expander("Download"):
        offer("Trace", lambda: file.to_bytes(fetch().trace), "run.trace", "application/octet-stream")
        offer("Evaluations as CSV", lambda: to_csv(fetch().trace), "evaluations.csv", "text/csv")
        offer("Offline player", offline_player, "run.html", "text/html")
        st.caption("Pictures for slides are in the player's Save tab.")


def render() -> None:
    progress = Progress()
    # Streamlit forgets a page's widgets when the visitor leaves it.
    if f"form{st.session_state.get('visits')}-source" not in st.session_state:
        _arrive()
    notes = st.container()
    with notes:
        _act_on_player(progress)
    visit: Visit = st.session_state.visit
    key = f"form{st.session_state.visits}"
    source = st.sidebar.segmented_control(
        "Problem",
        SOURCES,
        default=visit.source,
        required=True,
        key=f"{key}-source",
        label_visibility="collapsed",
        width="stretch",
    )
    st.session_state.source = source
    with notes:
        spec: Spec | None
        if source != "File":
            spec = st.session_state.spec = _from_forms(visit, key, source or SOURCES[0])
            fetch: Fetch = partial(prepare, spec)
            run = prepare(spec, progress)
        elif opener := _from_file():
            try:
                with st.spinner("Opening the file"):
                    fetch, run = opener, opener()
            except (ValueError, OSError) as error:
                return warn([str(error)])
            spec = spec_of(run.trace)
        else:
            return
        _describe(run, spec)
    _player(run, fetch, spec, visit, source == "File")
    with st.expander("What if a setting were different?"):
        what_if(spec, run, progress)
    _downloads(fetch)
    with st.expander("Python for this run"):
        st.code(python_lines(run.trace), wrap_lines=True)
    if spec and isinstance(spec.fun, Problem):
        with st.expander("About this function"):
            st.latex(spec.fun.latex)
            st.text(f"Minimum in its usual box: {spec.fun.f_min:.10g}. Source: {spec.fun.source}")

"""From the explorer's sidebar to a run: a problem and a method, or a file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from abcd.hosts.live.following import version_of
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit import forms, uploads
from abcd.hosts.streamlit.explorer.columns import column_form
from abcd.hosts.streamlit.explorer.visit import Visit
from abcd.hosts.streamlit.files import Source
from abcd.hosts.streamlit.runs import Prepared, Progress, prepare
from abcd.hosts.streamlit.widgets import heading, show_fault, warn
from abcd.runs.opened import role_parameters
from abcd.runs.reading import FUNCTION_PARAMETERS, PROBLEM_PARAMETERS, as_sentence, read_form
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS

GONE = "The server no longer has the file that was open here. Choose it again in the sidebar."


@dataclass(frozen=True)
class Choice:
    """The run that the sidebar asks for. `name` tells it from others, and `query` is its address.

    Callbacks outlive the page's run. They hold `fetch`, a way to the cache, so that idle sessions pin no memory.
    """

    fetch: Callable[[], Prepared]
    name: str
    query: str
    spec: RunSpec | None = None
    served: Source | None = None  # It may change while it is shown.
    doubts: tuple[str, ...] = ()  # About a log's columns. They are on the page already.


def _from_forms(visit: Visit, source: str) -> RunSpec | None:
    """While the forms have a fault nothing new is run, and the last good run stays on screen."""
    with st.sidebar:
        problem = forms.formula_form(visit.fields) if source == "formula" else forms.catalogue_form(visit.fields)
        parameters = problem | forms.method_form(visit.fields, problem)
    cue = visit.cue
    try:
        spec = read_form(parameters)
    except ValueError as error:
        outcome = "The run below is the one from before this change." if visit.last_good else ""
        show_fault(error, problem.get("formula", ""), outcome)
        warn(message for message in cue.messages if message != as_sentence(error))
        _offer_able_methods(visit, parameters)
        return visit.last_good
    idle = [f"{text}." for text in METHODS[spec.method].settings(**spec.settings).idle()]
    warn(idle + (cue.messages if spec.query == cue.query else []))
    if cue.refused and spec.query == cue.query:
        name = forms.function_title(spec.function) if spec.function else "this formula"
        st.button(f"Run {METHODS[spec.method].title} on {name} instead", on_click=partial(visit.open, spec))
        return None
    visit.last_good = spec
    return spec


def _offer_able_methods(visit: Visit, parameters: dict[str, str]) -> None:
    """One click away from a method that cannot honour the problem's constraints or integers."""
    try:
        problem = read_form(
            {name: text for name, text in parameters.items() if name in FUNCTION_PARAMETERS + PROBLEM_PARAMETERS}
        )
    except ValueError:
        return
    if parameters["method"] not in (able := problem.able_methods):
        with st.container(horizontal=True):
            for name in able:
                st.button(f"Use {METHODS[name].title}", on_click=visit.fields.fill, args=({"method": name},))


def _from_file(visit: Visit) -> Choice | None:
    with st.sidebar:
        token = uploads.uploader("A trace, or another solver's log", "upload")
        bounds = visit.fields.text("Box of a log", "log-box", help=forms.BOX_HELP, placeholder="found from its points")
    upload, served = uploads.find(token), None if token else SERVED.file
    source = Source.uploaded(upload) if upload else Source.served(served) if served else None
    if source is None:
        warn([GONE] * bool(token))
        heading("Open a file")
        st.markdown(
            "Choose a file in the sidebar: a **trace** from `abcd run --out` or `abcd.record`, or a **table** from any "
            "optimiser with a row for each evaluation. If it is a DIRECT run, its partition and hull are rebuilt."
        )
        return None
    name, chosen = f"file {token}", visit.roles.setdefault(token, {})
    roles = (SERVED.roles if served else {}) | chosen
    warn(visit.cue.messages if visit.cue.query == name else [])
    if preview := source.preview(roles):
        column_form(preview, chosen)
        if preview.error:
            return None
    query = urlencode(forms.filled({"upload": token, "log_bounds": bounds}) | role_parameters(chosen), safe=",:")
    fetch, doubts = partial(source.open, bounds, roles), preview.warnings if preview else ()
    return Choice(fetch, name, query, served=source if served else None, doubts=doubts)


def chosen_run(visit: Visit, source: str, progress: Progress) -> tuple[Choice, Prepared] | None:
    if source != "file":
        spec = _from_forms(visit, source)
        if spec is None:
            return None
        return Choice(partial(prepare, spec), spec.query, spec.query, spec), prepare(spec, progress)
    try:
        choice = _from_file(visit)
        with st.spinner("Opening the file"):
            return (choice, choice.fetch()) if choice else None
    except (ValueError, OSError) as error:
        warn([str(error)])
        if SERVED.file and not st.session_state.get("upload"):
            _wait_for_change(SERVED.file, version_of(SERVED.file))
        return None


@st.fragment(run_every=1)
def _wait_for_change(path: Path, version: str) -> None:
    """The served file may have been caught while it was being replaced."""
    if version_of(path) != version:
        st.rerun()

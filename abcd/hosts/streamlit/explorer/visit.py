"""What the explorer remembers of one visitor, and how a link or a button changes it."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from abcd.core.settings import Rule
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit import forms
from abcd.hosts.streamlit.fields import Fields
from abcd.runs.opened import ROLE_PARAMETERS, read_roles
from abcd.runs.reading import MOST_CHARACTERS, OPENING, STEP, Reading
from abcd.runs.spec import RunSpec

VIEW_PARAMETERS = ("step", "view")
FILE_PARAMETERS = ("upload", "log_bounds", *ROLE_PARAMETERS)
RUN_NUMBER = Rule("Which of the runs on the served function.", int, low=1, high=10**6)


@dataclass
class Cue:
    """How to open one run, which `query` names. It lapses as soon as another run is shown."""

    query: str | None = None
    step: int | str | None = None
    view: str = ""
    continued: bool = False
    messages: list[str] = field(default_factory=list)
    # The link named a function or method that cannot be run, so this run is only a suggestion.
    refused: bool = False


@dataclass
class Visit:
    fields: Fields
    cue: Cue
    # The run on screen, if the app can make it; and the last one that the forms described.
    shown: RunSpec | None = None
    last_good: RunSpec | None = None
    shown_name: str = ""
    # Counts the player's requests, so that even one that changes nothing is answered.
    answers: int = 0
    # The roles that the visitor has chosen for the columns of each log, by its upload's token.
    roles: dict[str, dict[str, Any]] = field(default_factory=dict)

    def open(self, spec: RunSpec, **cue: Any) -> None:
        """Puts this run into the forms."""
        self.fields.fill(fields_of(spec))
        self.cue = Cue(spec.query, **cue)


def fields_of(spec: RunSpec) -> dict[str, Any]:
    return (
        {"source": "formula" if spec.formula else "catalogue"} | forms.problem_fields(spec) | forms.method_fields(spec)
    )


def arrive() -> Visit:
    """Reads the address. With none, a visitor who has been here finds the page as they left it."""
    parameters = {name: text[: MOST_CHARACTERS + 1] for name, text in st.query_params.items()}
    link = Reading(parameters, (*VIEW_PARAMETERS, *FILE_PARAMETERS, "model"))
    visit: Visit | None = st.session_state.get("visit")
    if visit and not link.parameters:
        visit.cue = Cue()
        return visit
    spec = link.spec if link.parameters or st.context.is_embedded else OPENING
    cue = Cue(spec.query, link.value("step", STEP), parameters.get("view", ""), False, link.messages, link.refused)
    values = fields_of(spec)
    if link.refused:
        values |= {"source": "formula" if "formula" in parameters else "catalogue", **forms.typed_fields(link)}
    if "upload" in parameters or (SERVED.file and set(link.parameters) <= {*VIEW_PARAMETERS, *FILE_PARAMETERS}):
        values |= {
            "source": "file",
            "log-box": parameters.get("log_bounds", "" if "upload" in parameters else SERVED.bounds),
        }
        st.session_state.upload = parameters.get("upload", "")
        cue.query = f"file {st.session_state.upload}"
    elif SERVED.study and set(link.parameters) <= {*VIEW_PARAMETERS, "model"}:
        values |= {"source": "model", "run": str(link.value("model", RUN_NUMBER, 1))}
    elif "model" in parameters:
        link.messages.append("This link is to a run on a Python function, and this server was started without one.")
        cue.refused = True
    if visit:
        visit.fields.fill(values)
        visit.cue = cue
    else:
        visit = st.session_state.visit = Visit(Fields("explorer", values), cue)
    if values["source"] == "file":
        visit.roles[st.session_state.upload] = link.attempt(read_roles, parameters) or {}
    return visit

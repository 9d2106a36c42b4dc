"""A log's table, over which the visitor names the objective, the variables, the constraints and the direction."""

from html import escape
from typing import Any

import streamlit as st

from abcd.api.logs import Preview
from abcd.hosts.streamlit.widgets import warn

DIRECTIONS = {False: "Minimise", True: "Maximise"}


def _table(preview: Preview) -> str:
    roles = dict.fromkeys(preview.variables, "variable") | dict.fromkeys(preview.constraints, "constraint")
    roles |= {preview.objective or 0: "objective"}

    def row(tag: str, cells: Any) -> str:
        marked = (f'<{tag} data-role="{roles.get(k, "")}">{escape(cell)}</{tag}>' for k, cell in enumerate(cells, 1))
        return f"<tr>{''.join(marked)}</tr>"

    head = row("td", [roles.get(k, "not used") for k in range(1, len(preview.columns) + 1)]) + row(
        "th", preview.columns
    )
    body = "".join(row("td", cells) for cells in preview.rows)
    note = f"The first {len(preview.rows)} of {preview.count:,} rows" + f", as {preview.tool} writes them" * bool(
        preview.tool
    )
    return f'<div class="abcd-results abcd-log"><table>{head}{body}</table><small>{escape(note)}.</small></div>'


def column_form(preview: Preview, chosen: dict[str, Any]) -> None:
    """The fields show the roles in use. Whatever the visitor changes goes into `chosen`; the rest stays a guess."""
    state, numbers = st.session_state, range(1, len(preview.columns) + 1)

    def field(role: str, value: Any) -> dict[str, Any]:
        state[f"log-{role}"] = value
        return {"key": f"log-{role}", "on_change": lambda: choose(role, state[f"log-{role}"])}

    def choose(role: str, value: Any) -> None:
        chosen[role] = value
        # A column has one role, and the latest choice wins.
        taken = [] if role == "maximize" else value if isinstance(value, list) else [value]
        for other in {"variables", "constraints"} & chosen.keys() - {role}:
            chosen[other] = [column for column in chosen[other] if column not in taken]

    def title(number: int) -> str:
        return preview.columns[number - 1]

    with st.container():  # So that the table below stays open when a warning comes or goes.
        warn([preview.error] if preview.error else preview.warnings)
    with st.expander("Choose the columns and the direction", expanded=bool(preview.error or chosen)):
        objective, direction, variables, constraints = st.columns([3, 3, 5, 4])
        objective.selectbox("Objective", numbers, None, title, **field("objective", preview.objective))
        # A guess leaves the field empty, so that choosing the same direction settles it too.
        settled = field("maximize", None if preview.direction_guessed else preview.maximize)
        guess = f"{DIRECTIONS[preview.maximize]} (a guess)"
        direction.selectbox("Direction", DIRECTIONS, None, DIRECTIONS.__getitem__, placeholder=guess, **settled)
        variables.multiselect("Variables", numbers, None, title, **field("variables", list(preview.variables)))
        look: dict[str, Any] = {"placeholder": "none", "help": "A constraint holds where its column is at most 0."}
        constraints.multiselect(
            "Constraints", numbers, None, title, **look, **field("constraints", list(preview.constraints))
        )
        st.html(_table(preview))
        if chosen:
            st.button("Go back to the guess", on_click=chosen.clear)

"""The Explore page. Streamlit draws the form; the explorer beside it asks the session for its runs."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

import streamlit as st

from abcd.core.digits import short
from abcd.explorer.fields import COMPARE, SETTINGS, Field, filled, form_of_link, form_text, shown
from abcd.hosts.streamlit import uploads
from abcd.hosts.streamlit.host import UPLOAD, ServerHost
from abcd.hosts.streamlit.scripts import entry
from abcd.runs.formulas import outline
from abcd.runs.reading import read_problem
from abcd.runs.spec import query_of
from abcd.solvers.registry import METHODS
from abcd.views.show import style

Shown = Sequence[tuple[Field, str, str]]


def _key(place: str) -> str:
    """Keys never change, so a new session takes the values that the browser still holds."""
    return f"form-{place}"


def _held(fields: Sequence[Field]) -> Shown:
    def value_of(one: Field, place: str) -> str:
        value = st.session_state.get(_key(place), st.session_state.first.get(place, one.usual))
        return (one.on if value else "") if one.on else str(value or "")

    return shown(fields, value_of)


def _fill(fields: Sequence[Field], wanted: Any) -> None:
    """With the run that is on screen, unless the visitor has changed the form meanwhile."""
    held = _held(fields)
    if isinstance(wanted, dict) and wanted.get("was") == form_text(held):
        before = {place: value for _, place, value in held}
        for one, place, value in filled(fields, str(wanted.get("form"))):
            if before.get(place) != value:
                st.session_state[_key(place)] = bool(value) if one.on else value


def _widget(one: Field, place: str, value: str) -> None:
    kept: dict[str, Any] = {"key": _key(place), "persist_state": "session", "help": one.help or None}
    if one is UPLOAD:
        uploads.uploader(one.label, _key(place))
    elif one.options:
        if st.session_state.get(_key(place), value) != value:  # That option is gone.
            st.session_state[_key(place)] = value
        st.selectbox(one.label, list(one.options), list(one.options).index(value), one.options.__getitem__, **kept)
    elif one.on:
        st.toggle(one.label, bool(value), **kept)
    else:
        st.text_input(one.label, value, placeholder=one.placeholder, **kept)
    if one.name == "method":
        st.caption(METHODS[value].summary)


def _sidebar(held: Shown) -> None:
    values = dict(parse_qsl(form_text(held), keep_blank_values=True))
    with st.container(gap="xsmall"):  # So that the groups below stay open when a field comes or goes.
        for one, place, value in held:
            if not one.group:
                _widget(one, place, value)
                if one.name == "formula":
                    _typeset(values)
    if "method" in values:
        with st.expander(SETTINGS):
            _group(held, SETTINGS)
            if "function" in values:
                st.caption("**About this function**")
                _typeset(values)
    if "rival1" in values:
        with st.expander(COMPARE, expanded=st.session_state.comparing):
            _group(held, COMPARE)


def _group(held: Shown, group: str) -> None:
    for section in sorted({one.section for one, _, _ in held if one.group == group}):
        if section:
            st.caption(f"**{section}**")
        for one, place, value in held:
            if (one.group, one.section) == (group, section):
                _widget(one, place, value)


def _typeset(values: dict[str, str]) -> None:
    """The function and its constraints, as they were understood."""
    with suppress(ValueError):
        spec = read_problem(values)
        lines = [(spec.entry or outline(spec.text, spec.n)).latex, *(one.latex for one in spec.all_constraints)]
        st.markdown("  \n".join(f"$\\displaystyle {line}$" for line in lines))
        if spec.entry and spec.entry.f_min is not None:
            st.text(f"Minimum in its usual box: {short(spec.entry.f_min, 10)}. Source: {spec.entry.source}")


def render() -> None:
    fields, state = ServerHost().fields, st.session_state
    if "first" not in state:
        address = query_of(ServerHost().completed(st.query_params.to_dict()) | {"run": st.query_params.get_all("run")})
        state.first = {place: value for _, place, value in filled(fields, form_of_link(fields, address))}
        state.unedited, state.comparing = form_text(_held(fields)), "run" in st.query_params
    if "fill" in state:
        _fill(fields, state.pop("fill"))
        state.filled = True
    held = _held(fields)
    with st.sidebar:
        _sidebar(held)
    if _held(fields) != held:  # A new session, as after a restart, learns what a field holds only by drawing it.
        st.rerun()
    component = st.components.v2.component("abcd_explorer", js=entry("explore"), css=style(), isolate_styles=False)
    data = {"form": form_text(held), "edited": form_text(held) != state.unedited}
    sent = component(data=data, key="explorer", on_fill_change=lambda: state.update(fill=state.explorer.get("fill")))
    if sent.get("fill") and "filled" not in state:  # A session that began with it, after a restart, had no handler yet.
        state.update(fill=sent["fill"])
        st.rerun()

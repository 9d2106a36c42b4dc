"""What if: the run on screen beside one with a setting changed, at the step where they part."""

import streamlit as st

from abcd.hosts.streamlit import uploads
from abcd.hosts.streamlit.fields import Fields
from abcd.hosts.streamlit.files import Source
from abcd.hosts.streamlit.runs import Prepared, Progress, prepare, turn_for
from abcd.hosts.streamlit.widgets import picture, prose, warn
from abcd.runs.changes import accepted, changeable, with_one_changed
from abcd.runs.numbers import number_text
from abcd.runs.spec import RunSpec
from abcd.runs.what_if import Comparison, compared
from abcd.views.show import Shown


def change_form(fields: Fields, now: dict[str, object], place: str = "what-if") -> tuple[str, str]:
    """The name of one of the settings in `now`, and the text typed for it."""
    method = str(now["method"])
    left, right = st.columns(2)
    with left:
        name = fields.menu("Setting to change", f"{place}-{method}", list(now))
    with right:
        text = fields.text("New value", f"{place}-{method}-{name}", placeholder=f"now {number_text(now[name])}")
    st.caption(f"Give {accepted(method, name)}.")
    return name, text.strip()


def show_comparison(comparison: Comparison, key: str = "what-if") -> None:
    for sentence in comparison.sentences:
        prose(sentence)
    if comparison.request:
        picture(comparison.request, key)


def _lane(run: Prepared, spec: RunSpec | None) -> Shown:
    return Shown(run.scene, spec.label, link=spec.link) if spec else Shown(run.scene, run.trace.subject.name[:40])


def what_if(spec: RunSpec | None, run: Prepared, fields: Fields, progress: Progress) -> None:
    other_spec = other = None
    try:
        if spec is None:
            st.caption("The app cannot make this run again. Make the second run yourself, and open it here.")
            if upload := uploads.find(uploads.uploader("A second trace or log", "second-upload")):
                other = Source.uploaded(upload).open()
        elif (change := change_form(fields, changeable(spec.method, spec.settings, spec.seed)))[1]:
            other_spec = with_one_changed(spec, *change)
            other = prepare(other_spec, progress)
    except (ValueError, TypeError, OSError) as error:
        warn([str(error)])
    if other is None:
        return
    with turn_for(run, other):
        comparison = compared(run.trace, other.trace, (_lane(run, spec), _lane(other, other_spec)))
    show_comparison(comparison)

"""What if: the run on screen beside one with a setting changed, at the step where they part."""

from dataclasses import replace

import streamlit as st

from abcd.core.digits import digits_among
from abcd.diagnosis.parting import first_parting
from abcd.links.reading import read_change
from abcd.links.spec import Spec, number_text
from abcd.solvers.registry import METHODS
from abcd.ui.shared import uploads
from abcd.ui.shared.fields import Fields
from abcd.ui.shared.runs import Prepared, Progress, open_upload, prepare, turn_for
from abcd.ui.shared.widgets import picture, prose, warn
from abcd.views.show import Shown, show


def _changed(spec: Spec, fields: Fields) -> Spec | None:
    method = METHODS[spec.method]
    now = {**vars(method.settings()), **spec.settings, "method": spec.method}
    now = {name: now[name] for name in (*method.rules, "method")} | ({"seed": spec.seed} if method.random else {})
    left, right = st.columns(2)
    with left:
        name = fields.menu("Setting to change", f"what-if-{spec.method}", list(now))
    with right:
        text = fields.text("New value", f"what-if-{spec.method}-{name}", placeholder=f"now {number_text(now[name])}")
    words = f"one of {', '.join(METHODS)}" if name == "method" else method.rules.get(name, "a whole number")
    st.caption(f"Give {words}.")
    if not text.strip():
        return None
    if name == "method":
        starts = text.strip().lower() in METHODS and METHODS[text.strip().lower()].takes_start
        spec = replace(spec, settings={}, x0=spec.x0 if starts else None)
    return read_change(spec, name, text)


def _lane(run: Prepared, spec: Spec | None, name: str) -> Shown:
    return Shown(
        run.scene, f"{name}: {spec.label if spec else run.trace.subject.name[:40]}", link=spec.link if spec else ""
    )


def what_if(spec: Spec | None, run: Prepared, fields: Fields, progress: Progress) -> None:
    other_spec = other = None
    try:
        if spec is None:
            st.caption("The app cannot make this run again. Make the second run yourself, and open it here.")
            if upload := uploads.find(uploads.uploader("A second trace or log", "second-upload")):
                other = open_upload(upload)
        elif other_spec := _changed(spec, fields):
            other = prepare(other_spec, progress)
    except (ValueError, TypeError, OSError) as error:
        warn([str(error)])
    if other is None:
        return
    with turn_for(run, other):
        parting = first_parting(run.trace, other.trace)
    if parting is None:
        prose(
            "The two runs never part: they make the same decisions and evaluate the same points, if not always in the "
            "same order within a batch."
        )
        return
    steps = f"step {parting.step_a:,}" + f" (step {parting.step_b:,} of the second)" * (
        parting.step_a != parting.step_b
    )
    results = run.trace.result, other.trace.result
    digits = digits_among([one.fun for one in results])
    ends = (f"{one.fun:.{digits}g} after {one.nfev:,} evaluations" for one in results)
    prose(f"The runs part at {steps}, after {parting.evaluation:,} evaluations in common. {parting.why}")
    prose("The first ends at {}, the second at {}.".format(*ends))
    lanes = [replace(_lane(run, spec, "First"), step=parting.step_a)]
    lanes.append(replace(_lane(other, other_spec, "Second"), step=parting.step_b))
    picture(show("race", lanes, evaluation=parting.evaluation, quiet=True), "what-if")

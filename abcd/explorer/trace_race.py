"""`race`: recorded runs side by side, as the app races them."""

from dataclasses import replace

from abcd.explorer.judging import PLACES, judged, lane_of
from abcd.trace.record import Record
from abcd.views.scene.setting import solver_of
from abcd.views.show import Drawing, Shown, packed, show


def race(*traces: Record) -> Drawing:
    """Race two to four traces of one problem. The result shows in a notebook, and `to_html` saves it.

    The target is to come within 1e-4 of the minimum, or within `f_tol` for a run that had an `f_target`.
    """
    for trace in traces:
        if not isinstance(trace, Record):
            raise TypeError(f"race takes traces from abcd.record, as in race(first, second), not {trace!r:.40}")
    if not 2 <= len(traces) <= len(PLACES):
        raise ValueError(f"race takes 2 to {len(PLACES)} traces, not {len(traces)}")
    runs = [Record(trace.events, trace.subject) for trace in traces]  # The caller may have sorted `x` or `f`.
    for number, run in enumerate(runs, 1):
        if (problem := _problem(run)) != (first := _problem(runs[0])):
            raise ValueError(f"a race needs one problem, but trace 1 is of {first} and trace {number} of {problem}")
        if not len(run.f):
            raise ValueError(f"trace {number} has no evaluations to race")
    labels = [solver_of(run) for run in runs]
    labels = [f"{label} ({k})" if labels.count(label) > 1 else label for k, label in enumerate(labels, 1)]
    lanes = [lane_of(label, run, None) for label, run in zip(labels, runs, strict=True)]
    lanes = [
        lane if run.started.f_target is None else replace(lane, tolerance=run.started.f_tol)
        for lane, run in zip(lanes, runs, strict=True)
    ]
    shown = [Shown(packed(run), label) for label, run in zip(labels, runs, strict=True)]
    return Drawing("Race", show("race", shown, judging=judged(lanes)))


def _problem(run: Record) -> str:
    """All that decides the best value, apart from the box."""
    words = [f"{run.subject.full_name} in {run.n}-D", "maximised" if run.started.maximize else ""]
    if run.started.constrained:
        words.append(f"subject to {'; '.join(run.subject.constraints) or 'constraints'}")
    return ", ".join(filter(None, words))

"""Many runs beside the one on screen, a few at each request, and the sketch of a run while a handle is dragged."""

import time
from collections.abc import Hashable
from typing import Any

from abcd.explorer.making import tallied
from abcd.explorer.open_run import OpenRun
from abcd.explorer.work import Json, Work
from abcd.runs import changes
from abcd.runs.design import Design, read_design
from abcd.runs.factors import Offer
from abcd.runs.many import change_words, run_of, sketch_of, summary_of
from abcd.runs.outcome import Outcome, outcome_of
from abcd.views.narration.numbers import counted
from abcd.views.scene.packing import pack
from abcd.views.scene.setting import setting_of

SLICE_SECONDS = 0.4
SECONDS_PER_ROW = 4e-4  # Each answer sums up all the runs so far, so the slices grow with them.
MOST_SAMPLES = 2000


def many_runs(run: OpenRun, asked: Any) -> Work[Json]:
    """The page has the first `have` runs of the picture with this `key`, and gets those that one slice adds."""
    began, asked = time.monotonic(), asked if isinstance(asked, dict) else {}
    given, offered = {name: str(asked.get(name) or "") for name in ("over", "plane", "repeats")}, run.factors
    design = read_design(run.remade_spec(), offered, given, run.is_costly)
    key = f"{design.identity} {design.over} {design.changes(0, 0)} {design.spans} {design.repeats}"
    told = {"key": key, "over": design.over, "repeats": design.repeats, "finer": _finer(run, design, offered, given)}
    if run.is_costly and asked.get("agreed") != key:
        cost = f"These {counted(design.count, 'run')} may call your function up to {design.most_evaluations:,} times."
        return {"many": pack(told | {"cost": cost})}
    have = asked.get("have") if asked.get("key") == key else 0
    outcomes: list[Outcome] = []
    for cell, repeat in design.runs[: have if isinstance(have, int) else 0]:
        if not (kept := run.host.outcomes.peek(_key(run, design, cell, repeat))):
            break
        outcomes.append(kept)
    first, added = len(outcomes), []
    is_stopped = asked.get("stopped") and outcomes  # The page only wants to know where its run now stands.
    for number, (cell, repeat) in enumerate(() if is_stopped else design.runs[first:], first):
        outcomes.append((yield from run.measure(design.spec(cell, repeat), _key(run, design, cell, repeat))))
        added.append(run_of(design, number, outcomes[-1]))
        if (yield {"text": "Running"}) or time.monotonic() - began > max(SLICE_SECONDS, SECONDS_PER_ROW * first):
            break
    return {"many": pack(told | summary_of(design, outcomes, offered, run.trace()) | {"first": first, "runs": added})}


def _key(run: OpenRun, design: Design, cell: int, repeat: int) -> Hashable:
    return design.identity, run.code_in_use, *design.changes(cell, repeat).values()


def _finer(run: OpenRun, design: Design, offered: dict[str, Offer], given: dict[str, str]) -> str:
    """Empty if the picture cannot be finer, or the app would refuse it."""
    try:
        finer = read_design(design.base, offered, given | {"over": design.finer}, run.is_costly)
    except ValueError:
        return ""
    return finer.over if finer.count > design.count else ""


def sketch(run: OpenRun, change: Any) -> Work[Json]:
    """All that can be drawn without the steps of the changed run, which take longer to prepare than it takes to run."""
    if run.is_costly:
        return {}
    arguments = changes.dragged(run.remade_spec(), change, run.factors)
    spec = run.remade_spec().changed(arguments)
    record = (yield from tallied(run.host, spec, spec.label)).record()
    samples = record.x[:: len(record.f) // MOST_SAMPLES + 1] if record.n <= 2 else record.x[:0]
    drawn = sketch_of(outcome_of(spec, record), range(spec.n), change_words(arguments))
    return {"sketch": pack(drawn | {"setting": setting_of(record), "samples": samples})}

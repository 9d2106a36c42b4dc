"""What would have happened had a run not switched."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abcd.core.best import scores
from abcd.core.driver import Search
from abcd.core.objective import Objective
from abcd.events import Array, Sampled, Switched
from abcd.trace.record import EARLIER, Record


def without_switch(record: Record, step: int, fun: Callable[[Array], Array], evaluations: int) -> Array | None:
    """The best value after each further evaluation, had the run stayed in the phase that it left at `step`.

    `fun` is vectorised and free to call. If the run maximises, the values are of -f. A phase that has nothing left to
    try keeps its best value. None means that the method cannot stay in it, or that this release cannot repeat the run.
    """
    method, started = record.method, record.started
    phases = [method.first_phase, *(event.phase for event in record.events[:step] if isinstance(event, Switched))]
    staying = method.settings_of(started).staying_in(phases[-1])
    if record.batches[0][1].purpose in EARLIER:
        return None
    if staying is None or not started.settings.keys() <= method.rules.keys():
        return None
    spent = sum(len(batch.f) for at, batch in record.batches if at < step)
    longer = replace(started, max_evals=spent + evaluations, max_seconds=None, f_target=None)
    search = Search(method, staying, record.space, longer)
    batches = [event for event in search.drive(Objective(fun, vectorized=True)) if isinstance(event, Sampled)]
    if not np.array_equal(np.concatenate([batch.x for batch in batches])[:spent], record.x[:spent]):
        return None
    bests = np.minimum.accumulate(scores(record.sign * np.concatenate([batch.f for batch in batches])))
    return np.pad(bests, (0, spent + evaluations - len(bests)), "edge")[spent:]

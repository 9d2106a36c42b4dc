"""The files that an earlier server left: whether they are this command's, and how they are set aside."""

import warnings
from pathlib import Path

from abcd.api.trace import Trace, load
from abcd.hosts.live.driven import Driven
from abcd.hosts.live.many import many_folder
from abcd.hosts.live.notes import notes_path, read_notes
from abcd.hosts.live.slices import USES, side_path
from abcd.runs.spec import RunSpec
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.format.older import unused_name
from abcd.trace.subject import describe


def try_path(first: Path, tried: int) -> Path:
    return first.with_stem(f"{first.stem}.try-{tried}") if tried else first


def coded_constraints(spec: RunSpec) -> list[str]:
    """Those in Python, as text. A trace names only the ones that were typed."""
    return [f"{one.lb} <= {one.fun.__name__} <= {one.ub}" for one in spec.constraints if not hasattr(one, "text")]


def carried_on(spec: RunSpec, earlier: Trace) -> RunSpec:
    """Continue may have taken the run beyond the command's budget."""
    return spec.changed({"max_evals": earlier.started.max_evals}) if earlier.result.nfev > spec.budget else spec


def same_run(spec: RunSpec, path: Path) -> Trace:
    """The trace in that file. Raises ValueError unless it holds this run."""
    if in_use(path):
        raise TraceInUseError(path)
    earlier = load(path)
    if earlier.subject.name != describe(spec.fun, earlier.started.bounds).name:
        raise ValueError(f"its function is {earlier.subject.name!r:.80}")
    if read_notes(path, earlier).constraints != coded_constraints(spec):
        raise ValueError("its constraints in Python are others, or are not known")
    with warnings.catch_warnings(action="ignore"):  # The real run gives them.
        Driven(carried_on(spec, earlier), 0, {}, None, earlier)
    return earlier


def set_aside(first: Path, tried: list[int]) -> Path:
    """Rename a study's files, so that they are still one study. Gives the new path of its first run."""
    older = unused_name(first, "older")
    moves = [(try_path(first, k), try_path(older, k)) for k in tried]
    moves += [(side_path(old, use), side_path(new, use)) for old, new in moves for use in USES]
    for old, new in [*moves, (notes_path(first), notes_path(older)), (many_folder(first), many_folder(older))]:
        if old.exists():
            old.rename(new)
    return older

"""The sentences for SQP's probes and trials, with their numbers."""

from collections.abc import Sequence

from abcd.core.digits import shared_digits, short
from abcd.trace.record import Record
from abcd.trace.sqp_work import Differences, Trial

MOST_LISTED = 4


def vector_text(values: Sequence[float]) -> str:
    shown = [*map(short, values[:MOST_LISTED]), *(["…"] if len(values) > MOST_LISTED else [])]
    return f"({', '.join(shown)})" if len(shown) > 1 else shown[0]


def told_probes(record: Record, probes: Differences) -> str:
    """The steepest variable serves as the example."""
    k, is_central = int(abs(probes.slopes).argmax()), len(probes.offsets) > 1
    name, slopes = record.variables[record.space.continuous[k]], (record.sign * probes.slopes).tolist()
    offsets, changes = (" and ".join(map(short, rows[:, k])) for rows in (probes.offsets, record.sign * probes.changes))
    probed = f"each {'real ' if record.space.discrete else ''}variable{' twice' if is_central else ''}"
    told = f"SQP probes {probed}: moving {name:.20} by {offsets} changes f by {changes}"
    gradient = f" The gradient is {vector_text(slopes)}." if len(slopes) > 1 else ""
    return f"{told}, a slope of {short(slopes[k])}.{gradient}"


def told_trial(trials: list[Trial]) -> str:
    length, change, needed, after_acceptance, accepted = trials[-1]
    digits = max(3, shared_digits(change, needed) + 2)
    moves = f"{'improves' if change < 0 else 'worsens'} by {short(abs(change), digits)}"
    trial = f"Trial {len(trials)}{' looks for more' if after_acceptance else ''}"
    told = f"{trial}, at step length {short(length)}: f {moves if change else 'does not change'}."
    gain = short(abs(needed), digits)
    if not after_acceptance:
        return f"{told} Armijo's test needs a gain of {gain}, so it is {'accepted' if accepted else 'rejected'}."
    verdict = "beats" if accepted else "does not beat"
    return (
        f"{told} That {verdict} the gain of {gain} in hand, so it is {'accepted instead' if accepted else 'rejected'}."
    )

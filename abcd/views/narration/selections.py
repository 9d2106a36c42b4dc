"""Each rule of selection in words: the sentence for its step, and the phrases that its verdicts share."""

from collections import Counter
from typing import NamedTuple

from abcd.events import Selected, Swept, Weighed
from abcd.solvers.direct.verdicts import verdicts_by_value
from abcd.trace.record import Record
from abcd.trace.sense import in_sense
from abcd.views.narration.numbers import counted

DRAWN_RULES = ("hull", "hull-ends", "staircases", "envelope", "least-violation")
LONGEST_QUOTE = 70


class Account(NamedTuple):
    """How a partition's rectangles are picked.

    `rule` is one of DRAWN_RULES, or "own", "logged", "depths" or "levels". `absent` ends a sentence about a rectangle
    that was no candidate. `epsStart` is where the ε line starts, and `epsNote` says whose values those are.
    `logTitle` names a log axis of f, where the best centre's value may not be fmin.
    """

    rule: str = ""
    picker: str = ""
    absent: str = ""
    epsStart: str = ""
    epsNote: str = ""
    logTitle: str = ""


def picker_of(record: Record) -> str:
    name = record.started.settings.get("select")
    if name in ("rule", "lambda"):
        return "the user's rule"
    return f"the rule “{name!s:.40}”" if name else "the method's rule"


def account_of(record: Record, event: Selected | Swept | Weighed, in_subproblem: bool) -> Account:
    if isinstance(event, Swept):
        return Account("depths", absent="is not picked: SOO does not go this deep yet.")
    if isinstance(event, Weighed):
        return Account("levels", absent="is not judged now: MCS is at another level.")
    best, beyond = in_sense("fmin", record.sign), in_sense("fmin −", record.sign)
    start, note = f"{beyond} ε|{best}|", f"{best} is this sub-problem's own best" if in_subproblem else ""
    if event.share_of_range:
        start, note = f"{beyond} {event.share_of_range:.0%} of the range", "of this sub-problem's own values"
    if event.median is not None:
        start = f"{beyond} ε|median − {best}|"
    log_title = ""
    if record.started.settings.get("local"):
        note, log_title = f"{best} includes SQP's results", "gap to the best centre's f"
    if record.is_log:
        return Account("logged", absent="is no longer a candidate in this log.", epsStart=start, epsNote=note)
    rule = "envelope" if event.lines else event.rule if event.rule in DRAWN_RULES else "own"
    absent = "cannot be cut any further." if record.space.discrete else "is too small for floating point to divide."
    return Account(rule, picker_of(record), absent, epsStart=start, epsNote=note, logTitle=log_title)


def told_selection(record: Record, event: Selected, solver: str, piece: str) -> str:
    """What follows "Iteration k:". `piece` is the word for a rectangle."""
    picks, kinds = len(event.picks), Counter(verdict.kind for verdict in verdicts_by_value(event))
    if record.is_log:
        sizes = counted(kinds["optimal"], "size")
        return f"the log divides {counted(picks, piece)}; Definition 1 finds {sizes} worth dividing."
    if event.rule not in DRAWN_RULES:
        return f"{picker_of(record)} picks {counted(picks, piece)}.{_quoted(event.reasons, picks)}"
    if event.rule == "staircases":
        return _staircases(event, solver, piece)
    if event.lines:
        return _under_constraints(event, solver, piece, kinds["infeasible"])
    lowest = in_sense("lowest", record.sign)
    if len(event.leaders) == 1:
        which = f"the {lowest}" if picks == 1 else f"the {picks:,} that tie for {lowest}"
        return f"all {piece}s have one size, so {solver} picks {which}."
    optimal = kinds["optimal"] + kinds["between"]
    if kinds["between"]:
        told = (
            f"of {optimal} potentially optimal sizes, {solver} picks only the two ends: the smallest and the largest."
        )
    else:
        each = f"{'it' if picks == 1 else 'each'} has the {lowest} {in_sense('f − K·d', record.sign)}"
        told = f"{solver} picks {counted(picks, f'potentially optimal {piece}')}: {each} for some slope K."
    return told + _failing_eps(kinds["eps"], "" if event.refined is None else " on SQP's result")


def _under_constraints(event: Selected, solver: str, piece: str, lost: int) -> str:
    if event.rule == "least-violation":
        return f"no point is feasible yet, so {solver} picks the {piece} with the least violation for its size."
    each = "it needs" if len(event.picks) == 1 else "each needs"
    told = f"{solver} picks {counted(len(event.picks), piece)}: {each} the gentlest slope to reach some target value t."
    if lost == 1:
        return f"{told} The best of one size loses only for being infeasible."
    return f"{told} The best of {lost} sizes lose only for being infeasible." if lost else told


def _failing_eps(count: int, rival: str) -> str:
    if count == 1:
        return f" The smallest on the hull fails the ε test: it promises too little gain{rival}."
    return f" The {count} smallest on the hull fail the ε test: they promise too little gain{rival}." if count else ""


def _staircases(event: Selected, solver: str, piece: str) -> str:
    by_value, more = len(event.hull), len(event.picks) - len(event.hull)
    lower = f"{solver} picks {counted(by_value, piece)} that nothing as large beats on f"
    if not more:
        return f"{lower}. Nearness to the best point adds no other."
    return f"{lower}, and {more:,} more that nothing as large beats on nearness to the best point."


def _quoted(reasons: tuple[str, ...], picks: int) -> str:
    """The rule's own reasons, where a few short ones cover every pick."""
    distinct = [reason for reason in dict.fromkeys(reasons) if reason]
    if not distinct:
        return ""
    if len(distinct) > 3 or sum(map(len, distinct)) > LONGEST_QUOTE:
        return f" Point at {'it' if picks == 1 else 'one'} to see the rule's reason."
    return f" Its {'reasons' if len(distinct) > 1 else 'reason'}: {', '.join(f'“{reason}”' for reason in distinct)}."

"""The paper's claims, each tried against the results in the paper's own terms: faster means fewer seconds."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

import numpy as np

from abcd.core.digits import short
from abcd.diagnosis.case import listed
from abcd.paper import published
from abcd.paper.experiments import (
    CURVE_PROBLEM,
    DIMENSIONS,
    FAMILIES,
    GRIDS,
    HEDAR,
    JONES,
    PAPERS_SWITCH,
    RIVALS,
    SCALED,
    SEEDS,
    Instance,
    flat,
    instances,
    switched,
    title,
    zigzag,
)
from abcd.paper.readings import READINGS
from abcd.paper.results import MEASURES, Results
from abcd.paper.trials import ACCURACY, OUT_OF_BUDGET, SOLVED, TRAPPED, Outcome
from abcd.paper.verdicts import Check, Verdict
from abcd.paper.winners import our_winners, winners

EACH_SEED = f"{len(SEEDS)} seeds of Rosenbrock, n = {CURVE_PROBLEM[1]}"
EACH_JONES = f"The {len(JONES)} Jones problems"


def judge(results: Results) -> list[Verdict]:
    """Every verdict, in the paper's order."""
    by_reading = [check_claims(results.under(reading)) for reading in READINGS]
    return [Verdict(dict(zip(READINGS, checks, strict=True))) for checks in zip(*by_reading, strict=True)]


def check_claims(results: Results) -> list[Check]:
    sections = (_one_coordinate, _pairs, _zigzag, _random_pairs, _minima, _jones, _wins, _hedar, _parts, _extract)
    return [check for section in (*sections, _scaling) for check in section(results)]


def sqp_cost(outcome: Outcome) -> tuple[int, int]:
    """The steps that SQP took in a run that kept its moves, and the evaluations up to its last."""
    rows = [number for number, row in enumerate(outcome.series) if row[1]]
    return (len(rows), int(outcome.series[rows[-1]][2] - outcome.series[rows[0] - 1][2])) if rows else (0, 0)


def _one_coordinate(results: Results) -> Iterator[Check]:
    cases, tally = _outruns(results, GRIDS["Figure 1"][0], "ABCD(1)", "DIRECT")
    claim = "On Levy, from 6 to 18 dimensions, one coordinate at a time is faster than DIRECT."
    yield Check("Figure 1", claim, _named(GRIDS["Figure 1"][0]), cases, f"It takes {tally}.")

    iteration = next(int(row[0]) for row in results.outcome(flat(results.reading)).series if row[2] < ACCURACY)
    claim = "DIRECT solves the flat function 0.1(x − 0.4)⁶ in 5 iterations."
    yield Check("Figure 2", claim, "One run", [iteration <= 5], f"The error is under 1e-4 after iteration {iteration}.")


def _pairs(results: Results) -> Iterator[Check]:
    single, pairs = (_curves(results, column) for column in GRIDS["Figure 3"][1])
    stuck = [outcome.end == TRAPPED for outcome in single]
    gaining = sum(outcome.end == OUT_OF_BUDGET for outcome in single)
    reason = f"It is stuck in {_share(stuck)} seeds, and still gaining when the budget ends in {gaining}."
    yield Check("Figure 3", "On Rosenbrock (n = 12), one coordinate at a time gets stuck.", EACH_SEED, stuck, reason)

    lower, reason = _end_lower("Pairs", pairs, single)
    yield Check("Figure 3", "Pairs of coordinates get further than one coordinate.", EACH_SEED, lower, reason)


def _zigzag(results: Results) -> Iterator[Check]:
    alone = results.outcome(zigzag(results.reading))
    finished = results.outcome(switched(PAPERS_SWITCH, results.reading))
    gains = [float(part.mean()) for part in np.array_split(-np.diff([row[-1] for row in alone.series[1:]]), 4)]
    cases = [alone.end != SOLVED, all(later < earlier or later == 0 for earlier, later in pairwise(gains))]
    reason = (
        f"The mean gain goes from {short(gains[0], 1)} in the first quarter of the run to {short(gains[-1], 1)} in the "
        f"last. After {alone.series[-1][0]} sub-problems the error is {short(alone.error, 2)}."
    )
    counted = "2 tests of one run: it stays unsolved, and the gain falls in each quarter"
    yield Check("Figure 4", "In Rosenbrock's valley, coordinate steps gain less and less.", counted, cases, reason)

    steps, evaluations = sqp_cost(finished)
    reason = (
        f"SQP brings the error to {short(finished.error, 1)} in {steps} steps and {evaluations} evaluations, "
        f"of {finished.evaluations:,} in the whole run."
    )
    switch = int(next((row for row in finished.series if row[1]), finished.series[-1])[0])  # Where SQP began.
    if switch < PAPERS_SWITCH:
        reason = f"The coordinates stop moving after {switch} sub-problems, so it starts there. {reason}"
    quick = finished.end == SOLVED and 0 < evaluations < finished.evaluations - evaluations
    claim = f"SQP at sub-problem {PAPERS_SWITCH} reaches the minimum quickly."
    yield Check("Figure 5", claim, "One run", [quick], reason)


def _random_pairs(results: Results) -> Iterator[Check]:
    in_turn, at_random = (_curves(results, column) for column in GRIDS["Figure 6"][1])
    lower, reason = _end_lower("Random pairs", at_random, in_turn)
    yield Check("Figure 6", "Random pairs descend further than pairs taken in turn.", EACH_SEED, lower, reason)


def _minima(results: Results) -> Iterator[Check]:
    counts = {function: (results.counts(function), published.counts(function, n)) for function, n in JONES}
    agree = [ours == theirs for ours, theirs in counts.values()]
    others = [
        f" {title(function)} has {ours[0]} ({ours[1]} global), not {theirs[0]} ({theirs[1]})."
        for function, (ours, theirs) in counts.items()
        if ours != theirs
    ]
    reason = f"Our count agrees on {_share(agree)}.{''.join(others)}"
    yield Check("Table 1", "The Jones problems have the listed numbers of minima.", EACH_JONES, agree, reason)


def _jones(results: Results) -> Iterator[Check]:
    claim = "One coordinate at a time, ABCD(1), solves all nine Jones problems."
    yield Check("Table 2", claim, f"{EACH_JONES}, to 1e-4", *_solves(results, JONES, "ABCD(1) 1e-4"))

    rows = [row for row in JONES if published.seconds(*row, "ABCD(1) 1e-6") < published.seconds(*row, "DIRECT 1e-6")]
    cases, tally = _outruns(results, rows, "ABCD(1) 1e-6", "DIRECT 1e-6")
    reason = f"With a failed seed counted as a loss, it takes {tally}."
    claim = f"To 1e-6, ABCD(1) is faster than DIRECT on {len(rows)} of the nine."
    yield Check("Table 2", claim, _all_but(rows, JONES), cases, reason)

    runs = {
        accuracy: outcome
        for accuracy in ("1e-4", "1e-6")
        for outcome in results.entry("shubert", 2, f"DIRECT {accuracy}").runs.values()
    }
    ends = [
        f"{'reaches' if outcome.end == SOLVED else 'misses'} {accuracy} in {outcome.evaluations:,} evaluations"
        for accuracy, outcome in runs.items()
    ]
    fails = [outcome.end != SOLVED for outcome in runs.values()]
    claim = "DIRECT fails on Shubert, to 1e-4 and to 1e-6."
    yield Check("Table 2", claim, "One run to each accuracy", fails, f"It {listed(ends)}.")


def _wins(results: Results) -> Iterator[Check]:
    claimed = [function for function, method in winners(published.seconds).items() if method == "ABCD"]
    won = {
        measure: [function for function, method in our_winners(results, measure).items() if method == "ABCD"]
        for measure in MEASURES
    }
    cases = [function in won["seconds"] for function in claimed]
    tallies = [
        f"{len(functions)} by {measure} ({listed([*map(title, functions)], len(FAMILIES)) or 'none'})"
        for measure, functions in won.items()
    ]
    claim = f"ABCD is the best of the four methods on {len(claimed)} of the {len(FAMILIES)} Hedar functions."
    others = listed([title(function) for function in FAMILIES if function not in claimed])
    yield Check("Table 3", claim, f"The paper's {len(claimed)}: all but {others}", cases, f"It wins {listed(tallies)}.")


def _hedar(results: Results) -> Iterator[Check]:
    counted = f"Tables 4 and 5: {len(FAMILIES)} functions, each at two or three values of n"
    yield Check("Table 4", f"ABCD solves all {len(HEDAR)} Hedar instances.", counted, *_solves(results, HEDAR, "ABCD"))

    failed = {method: len({row[0] for row in HEDAR if not results.entry(*row, method).always}) for method in RIVALS}
    cases = [failed["DIRECT"] >= 10, failed["SOO"] > 5, failed["MCS"] > 5]
    reason = f"In some dimension DIRECT fails on {failed['DIRECT']}, SOO on {failed['SOO']} and MCS on {failed['MCS']}."
    claim = "DIRECT fails on 10 functions, and SOO and MCS on more than 5 each."
    yield Check("Table 4", claim, f"Those 3 methods, on the {len(FAMILIES)} Hedar functions", cases, reason)

    rows = instances("dixon-price", "michalewicz", "schwefel")
    solved = {method: [results.entry(*row, method).always for row in rows] for method in RIVALS}
    alone = [solved["ABCD"][k] and sum(column[k] for column in solved.values()) == 1 for k in range(len(rows))]
    tallies = [f"{method} {sum(column)}" for method, column in solved.items()]
    reason = f"ABCD alone solves {_share(alone)} instances. Solved in all: {', '.join(tallies)}."
    yield Check("Table 4", "Only ABCD solves Dixon-Price, Michalewicz and Schwefel.", _named(rows), alone, reason)


def _parts(results: Results) -> Iterator[Check]:
    rows = [row for row in HEDAR if published.seconds(*row, "ABCD without SQP") < math.inf]
    claim = f"Even without SQP, ABCD solves {len(rows)} instances."
    yield Check("Table 4", claim, _all_but(rows, HEDAR), *_solves(results, rows, "ABCD without SQP"))

    rows = instances("dixon-price", "powell", "rosenbrock", "trid", "zakharov")
    cases, tally = _outruns(results, rows, "ABCD", "ABCD without SQP")
    claim = "SQP speeds ABCD up on Dixon-Price, Powell, Rosenbrock, Trid and Zakharov."
    yield Check("Table 4", claim, _named(rows), cases, f"With SQP it takes {tally}.")

    rows = [row for row in HEDAR if published.seconds(*row, "SQP alone") == math.inf]
    entries = [results.entry(*row, "SQP alone") for row in rows]
    fails = [not entry.always for entry in entries]
    reason = (
        f"It fails on {_share(fails)} from at least one of five random starts, "
        f"and on {sum(not entry.solved for entry in entries)} from all five."
    )
    counted = f"The paper's {len(rows)}: {_named(rows)}"
    yield Check("Table 4", f"SQP alone fails on {len(rows)} instances.", counted, fails, reason)


def _extract(results: Results) -> Iterator[Check]:
    for claim, faster, slower in (
        ("On Powell and Trid, MCS is faster than ABCD.", "MCS", "ABCD"),
        ("On Powell and Trid, SQP alone is faster than MCS.", "SQP alone", "MCS"),
        ("With SQP first, ABCD is faster than MCS there too.", "ABCD, SQP first", "MCS"),
    ):
        cases, tally = _outruns(results, GRIDS["Table 6"][0], faster, slower)
        yield Check("Table 6", claim, _named(GRIDS["Table 6"][0]), cases, f"It takes {tally}.")


def _scaling(results: Results) -> Iterator[Check]:
    cases, tally = _outruns(results, GRIDS["Figure 7"][0], "ABCD", "MCS")
    claim = "On Levy, Rastrigin, Sphere and Sum Squares, ABCD is faster than MCS in every dimension."
    yield Check("Figure 7", claim, _named(GRIDS["Figure 7"][0]), cases, f"It takes {tally}.")

    def growth(function: str, method: str, measure: str) -> float:
        """What the highest dimension adds to the cost: the slope that the paper reads off its linear axes."""
        first, last = (results.entry(function, n, method).cost(measure) for n in (DIMENSIONS[0], DIMENSIONS[-1]))
        return last - first if max(first, last) < math.inf else math.inf

    def slowest(function: str, measure: str) -> bool:
        others = (growth(function, method, measure) for method in RIVALS if method != "ABCD")
        return growth(function, "ABCD", measure) < min(others)

    by_seconds, by_evaluations = ([slowest(function, measure) for function in SCALED] for measure in MEASURES)
    reason = (
        f"From n = {DIMENSIONS[0]} to {DIMENSIONS[-1]}, its seconds rise least on "
        f"{_share(by_seconds)} functions, and its evaluations on {sum(by_evaluations)}."
    )
    counted = listed([*map(title, SCALED)])
    yield Check("Figure 7", "ABCD's time grows most slowly with the dimension.", counted, by_seconds, reason)


def _named(rows: list[Instance]) -> str:
    """As in "Powell and Trid at n = 12, 18; Sphere at n = 6"."""
    groups: dict[str, list[str]] = {}
    for function in dict(rows):
        sizes = ", ".join(str(n) for other, n in rows if other == function)
        groups.setdefault(sizes, []).append(title(function))
    return "; ".join(f"{listed(titles, len(titles))} at n = {sizes}" for sizes, titles in groups.items())


def _all_but(rows: list[Instance], suite: list[Instance]) -> str:
    return f"The paper's {len(rows)}: all but {_named([row for row in suite if row not in rows])}"


def _outruns(results: Results, rows: list[Instance], faster: str, slower: str) -> tuple[list[bool], str]:
    """Whether one column takes fewer seconds than another, row by row. The tally fits after "It takes"."""
    by_seconds, by_evaluations = (
        [results.entry(*row, faster).cost(measure) < results.entry(*row, slower).cost(measure) for row in rows]
        for measure in MEASURES
    )
    tally = f"fewer seconds on {_share(by_seconds)} instances, and fewer evaluations on {sum(by_evaluations)}"
    return by_seconds, tally


def _solves(results: Results, rows: list[Instance], column: str) -> tuple[list[bool], str]:
    entries = [results.entry(*row, column) for row in rows]
    always = [entry.always for entry in entries]
    missed = dict.fromkeys(title(function) for (function, _), solved in zip(rows, always, strict=True) if not solved)
    ever = sum(bool(entry.solved) for entry in entries)
    reason = f"It solves {_share(always)} on all five seeds, and {ever} on at least one."
    return always, f"{reason} The misses are on {listed(list(missed), len(missed))}." if missed else reason


def _curves(results: Results, column: str) -> list[Outcome]:
    return list(results.entry(*CURVE_PROBLEM, column).runs.values())


def _end_lower(name: str, outcomes: list[Outcome], others: list[Outcome]) -> tuple[list[bool], str]:
    """Seed by seed, so that both runs have the same start."""
    lower = [outcome.error < other.error for outcome, other in zip(outcomes, others, strict=True)]
    ours, theirs = (short(median(outcome.error for outcome in runs), 2) for runs in (outcomes, others))
    return lower, f"{name} end lower in {_share(lower)} seeds. The median error is {ours}, against {theirs}."


def _share(cases: list[bool]) -> str:
    return f"{sum(cases)} of {len(cases)}"

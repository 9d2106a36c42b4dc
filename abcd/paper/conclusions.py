"""What the results come to, in three sentences. Each is judged under every reading, and changes if the results do."""

import math
from typing import NamedTuple

from abcd.diagnosis.case import listed
from abcd.paper import published
from abcd.paper.experiments import FAMILIES, HEDAR, RIVALS
from abcd.paper.readings import READINGS
from abcd.paper.results import Results
from abcd.paper.winners import our_winners

WITHOUT_SQP = "ABCD without SQP"
Counts = dict[str, list[int]]  # For each method, a count under each reading.


class Conclusion(NamedTuple):
    headline: str
    evidence: str
    exhibit: str


def conclude(results: Results) -> list[Conclusion]:
    each, columns = [results.under(reading) for reading in READINGS], (*RIVALS, WITHOUT_SQP)
    solved = {name: [sum(one.entry(*row, name).always for row in HEDAR) for one in each] for name in columns}
    printed = {name: sum(published.seconds(*row, name) < math.inf for row in HEDAR) for name in columns}
    fastest = [list(our_winners(one, "seconds").values()) for one in each]
    wins = {name: [methods.count(name) for methods in fastest] for name in RIVALS}
    rivals = [name for name in RIVALS if name != "ABCD"]
    return [
        Conclusion(
            _headline(solved, rivals, "solves the most problems", "does not solve the most problems"),
            f"It solves {_span(solved['ABCD'])} of the {len(HEDAR)} Hedar test instances, where the paper has "
            f"{printed['ABCD']}. Its rivals solve {_scores(solved, rivals)}.",
            "Table 4",
        ),
        Conclusion(
            _headline(wins, rivals, "is the fastest method", "is not the fastest method"),
            f"By seconds it wins {_span(wins['ABCD'])} of the {len(FAMILIES)} Hedar functions, where the paper has "
            f"{published.WINS['ABCD']}. Its rivals win {_scores(wins, rivals)}.",
            "Table 3",
        ),
        Conclusion(
            _headline(solved, [WITHOUT_SQP], "needs its local solver, SQP", "solves as many without SQP"),
            f"Without SQP it solves {_span(solved[WITHOUT_SQP])} of the {len(HEDAR)} instances, where the paper has "
            f"{printed[WITHOUT_SQP]}. With SQP it solves {_span(solved['ABCD'])}.",
            "Table 4",
        ),
    ]


def _headline(counts: Counts, others: list[str], if_ahead: str, otherwise: str) -> str:
    ahead = [ours > max(counts[name][k] for name in others) for k, ours in enumerate(counts["ABCD"])]
    if not any(ahead):
        return f"ABCD {otherwise}."
    return f"ABCD {if_ahead}." if all(ahead) else f"ABCD {if_ahead}, under {sum(ahead)} of {len(ahead)} readings."


def _scores(counts: Counts, names: list[str]) -> str:
    return listed([f"{_span(counts[name])} ({name})" for name in sorted(names, key=lambda name: -max(counts[name]))])


def _span(counts: list[int]) -> str:
    return f"{min(counts)} to {max(counts)}" if min(counts) < max(counts) else str(counts[0])

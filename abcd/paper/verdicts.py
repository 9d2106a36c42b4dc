"""A verdict on a claim: one rule grades them all, under each reading."""

import re
from collections import Counter
from dataclasses import dataclass

from abcd.paper.readings import Reading

GRADES = REPRODUCED, PARTLY, DEPENDS, NOT_REPRODUCED = (
    "reproduced",
    "partly",
    "depends on the reading",
    "not reproduced",
)
_TABLE_HEAD = "| Where | The paper's claim | Verdict | What we measure |\n| --- | --- | --- | --- |\n"


@dataclass(frozen=True)
class Check:
    """A claim under one reading. `counted` names its problems or seeds, and `cases` says where it holds."""

    exhibit: str
    claim: str
    counted: str
    cases: list[bool]
    reason: str

    @property
    def grade(self) -> str:
        if all(self.cases):
            return REPRODUCED
        return PARTLY if 2 * sum(self.cases) >= len(self.cases) else NOT_REPRODUCED


@dataclass(frozen=True)
class Verdict:
    """One claim under every reading, the defaults first."""

    checks: dict[Reading, Check]

    @property
    def first(self) -> Check:
        """Its exhibit, its claim and what it counts are the same under every reading."""
        return next(iter(self.checks.values()))

    @property
    def sides(self) -> dict[Reading, Check]:
        """For each grade that the claim gets, the first reading that gives it."""
        first: dict[str, Reading] = {}
        for reading, check in self.checks.items():
            first.setdefault(check.grade, reading)
        return {reading: self.checks[reading] for reading in first.values()}

    @property
    def grade(self) -> str:
        return DEPENDS if len(self.sides) > 1 else self.first.grade


def with_verdicts(manual: str, verdicts: list[Verdict]) -> str:
    """The Markdown text with these rows in its table of verdicts."""
    rows = "".join(
        f"| {row.first.exhibit} | {row.first.claim} | **{row.grade}** | {_measured(row)} |\n" for row in verdicts
    )
    return re.sub(re.escape(_TABLE_HEAD) + r"(\|.*\n)*", lambda _: _TABLE_HEAD + rows, manual)


def tally(verdicts: list[Verdict]) -> str:
    grades = Counter(verdict.grade for verdict in verdicts)
    return ", ".join(f"{grades[grade]} {grade}" for grade in GRADES).replace("depends", "depend")


def with_tally(readme: str, verdicts: list[Verdict]) -> str:
    """The Markdown text with today's counts in the table row that has them."""
    return re.sub(
        r"\d+ claims \| \d+ reproduced[^|\n]*?(?= ?\|)", f"{len(verdicts)} claims | {tally(verdicts)}", readme
    )


def _measured(verdict: Verdict) -> str:
    if verdict.grade != DEPENDS:
        return verdict.first.reason
    return "<br>".join(f"*{reading.name}, {check.grade}.* {check.reason}" for reading, check in verdict.sides.items())

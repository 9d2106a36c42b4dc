"""A verdict on a claim: one rule grades them all."""

import re
from dataclasses import dataclass

GRADES = REPRODUCED, PARTLY, NOT_REPRODUCED = "reproduced", "partly", "not reproduced"
_TABLE_HEAD = "| Where | The paper's claim | Verdict | What we measure |\n| --- | --- | --- | --- |\n"


@dataclass(frozen=True)
class Verdict:
    """`cases` says, for each problem, seed or measure that the claim covers, whether it holds there."""

    exhibit: str
    claim: str
    cases: list[bool]
    reason: str

    @property
    def grade(self) -> str:
        if all(self.cases):
            return REPRODUCED
        return PARTLY if 2 * sum(self.cases) >= len(self.cases) else NOT_REPRODUCED


def with_verdicts(manual: str, verdicts: list[Verdict]) -> str:
    """The Markdown text with these rows in its table of verdicts."""
    rows = "".join(f"| {row.exhibit} | {row.claim} | **{row.grade}** | {row.reason} |\n" for row in verdicts)
    return re.sub(re.escape(_TABLE_HEAD) + r"(\|.*\n)*", lambda _: _TABLE_HEAD + rows, manual)

"""Learn's pictures of many runs. They take minutes to make, so `python -m abcd.teaching.many` stores their outcomes."""

import gzip
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from abcd.runs.design import Design, read_design
from abcd.runs.factors import offers
from abcd.runs.many import run_of, summary_of
from abcd.runs.outcome import Outcome, outcome_of
from abcd.runs.reading import UNNAMED
from abcd.runs.spec import RunSpec
from abcd.trace.record import Record

STORED = Path(__file__).with_name("many.json.gz")
ZIGZAG = RunSpec(
    formula="x^2 + y^2 - c x y where c = 1.8",
    bounds=((-1.0, 2.0),) * 2,
    x0=(1.8, 1.6),
    settings={"T1": "never", "block_evals": 40},
    max_evals=6000,
    given_minimum=0.0,
)
RAISED = RunSpec("branin", method="direct", max_evals=1000, handles={"offset": 1e5})
# Each picture's run on screen, and the rest of its link.
PICTURES: dict[str, tuple[RunSpec, dict[str, str]]] = {
    "starts": (UNNAMED.changed({"max_evals": 6000}), {"over": "x0:27"}),
    "constant": (RAISED, {"over": "eps:1e-8:0.1,offset:0.1:1e6"}),
    "zigzag": (ZIGZAG, {"over": "c:0:1.9:20", "repeats": "1"}),
    "basins": (RunSpec("goldstein-price", method="sqp", x0=(-1.0, 0.5)), {"over": "x0:45"}),
    "rotation": (RunSpec("rastrigin", handles={"rotate": 6.0}), {"over": "rotate:0:45,n:2:6"}),
}


def design_of(name: str) -> Design:
    spec, given = PICTURES[name]
    return read_design(spec, offers(spec), given)


def specs_of(design: Design) -> list[RunSpec]:
    return [design.spec(*run) for run in design.runs]


@cache
def outcomes(name: str) -> list[Outcome]:
    rows = json.loads(gzip.decompress(STORED.read_bytes()))[name]
    return [
        Outcome(spec, spent, np.array(counts), np.array(bests), tuple(map(tuple, phases)), np.array(path), stop)
        for spec, (spent, counts, bests, phases, path, stop) in zip(specs_of(design_of(name)), rows, strict=True)
    ]


def picture(name: str, shown: Record, link: str) -> dict[str, Any]:
    """`link` opens the run that is `shown` beside this picture."""
    design = design_of(name)
    runs = [run_of(design, number, outcome) for number, outcome in enumerate(outcomes(name))]
    return summary_of(design, outcomes(name), offers(design.base), shown) | {"runs": runs, "link": link}


def _row(spec: RunSpec) -> list[Any]:
    """Of its progress, only the best value and the one that solved it are kept."""
    made = outcome_of(spec, spec.record())
    kept = np.isin(made.counts, [made.solved_at or 0, made.counts[-1]])
    path = [[count, *(float(f"{value:.4g}") for value in x)] for count, *x in made.path.tolist()]
    return [made.spent, made.counts[kept].tolist(), made.bests[kept].tolist(), made.phases, path, made.stop]


if __name__ == "__main__":
    every = {name: list(map(_row, specs_of(design_of(name)))) for name in PICTURES}
    STORED.write_bytes(gzip.compress(json.dumps(every, separators=(",", ":")).encode(), mtime=0))

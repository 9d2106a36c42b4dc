"""Count every evaluation of a run, and keep the outcome so that an interrupted benchmark carries on."""

import json
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from benchmarks.quality.peers import Solver
from benchmarks.quality.problem import Counter, FinishedError
from benchmarks.quality.suites import Case

CACHE = Path(__file__).with_name("cache")
Outcomes = dict[Case, list[int]]  # The evaluation that first reached each target, for the targets reached.
Results = dict[str, Outcomes]  # By solver.


def measure(solver: Solver, case: Case) -> list[int]:
    counter = Counter(case.problem(), case.budget, case.targets)
    with suppress(FinishedError), warnings.catch_warnings(action="ignore"):
        solver.run(counter, case.seed)
    return counter.hits


def outcomes(solver: Solver, cases: list[Case]) -> Outcomes:
    CACHE.mkdir(exist_ok=True)
    path = CACHE / (re.sub(r"[^\w.+]+", "-", f"{solver.name} {solver.version}") + ".jsonl")
    known: Outcomes = {}
    for line in path.read_text().splitlines() if path.exists() else []:
        with suppress(json.JSONDecodeError):  # An interruption can cut a line short.
            key, hits = json.loads(line)
            known[Case(*key)] = hits
    missing = [case for case in cases if case not in known]
    for case in tqdm(missing, desc=f"{solver.name}, {cases[0].suite}", disable=not (missing and sys.stderr.isatty())):
        known[case] = measure(solver, case)
        with path.open("a") as file:
            file.write("\n" + json.dumps([case, known[case]]))
    return {case: known[case] for case in cases}

"""Count every evaluation of a run, and keep the outcome so that an interrupted benchmark carries on."""

import json
import math
import re
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from abcd.events import Array
from benchmarks.quality.peers import Solver
from benchmarks.quality.suites import Case

CACHE = Path(__file__).with_name("cache")
Outcomes = dict[Case, list[int]]  # The evaluation that first reached each target, for the targets reached.
Results = dict[str, Outcomes]  # By solver.


class FinishedError(Exception):
    """The budget is spent or the last target is reached."""


class Counter:
    """The function as a solver sees it."""

    def __init__(self, case: Case) -> None:
        self.problem, self.case = case.problem(), case
        self.hits: list[int] = []
        self._spent, self._budget = 0, case.budget
        self._waiting = [-math.inf, *reversed(case.targets)]

    def __call__(self, x: Array) -> float:
        if self._spent == self._budget or len(self._waiting) == 1:
            raise FinishedError
        self._spent += 1
        value = float(self.problem.fun(x))
        while value - self.problem.f_min < self._waiting[-1]:
            self._waiting.pop()
            self.hits.append(self._spent)
        return value


def measure(solver: Solver, case: Case) -> list[int]:
    counter = Counter(case)
    with suppress(FinishedError):
        solver.run(counter, counter.problem.bounds, case.budget, case.seed)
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
    for case in tqdm(missing, desc=f"{solver.name}, {cases[0].suite}", disable=not missing):
        known[case] = measure(solver, case)
        with path.open("a") as file:
            file.write("\n" + json.dumps([case, known[case]]))
    return {case: known[case] for case in cases}

"""A link to the Compare page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from abcd.core.settings import Rule
from abcd.runs.contest import SUITES, entrant_text, hardest_in, read_entrant, split_entrant
from abcd.runs.reading import Reading, as_sentence
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS, find_method

VIEWS = ("race", "seeds", "suite")
USUAL_PROBLEM = {"function": "goldstein-price", "max_evals": "1000"}
USUAL_ENTRANTS = ("abcd", "abcd-plus", "direct")
MOST_ENTRANTS = 4
RULES = {
    "view": (Rule("", words=VIEWS), "race"),
    "seeds": (Rule("", int, low=2, high=15), 7),
    "suite": (Rule("", words=tuple(SUITES)), "jones"),
    "per_variable": (Rule("", int, low=10, high=2000), 500),
    "evaluation": (Rule("", int, high=10**9), None),
}


class ContestLink(Reading):
    """`choices` holds the page's own parameters, and `entrants` each method with its settings as they were written."""

    def __init__(self, parameters: Mapping[str, str], runs: Sequence[str]) -> None:
        named = {"function", "formula"} & set(parameters)
        super().__init__(parameters if named else USUAL_PROBLEM | dict(parameters), ("run", *RULES))
        self.choices = {name: self.value(name, rule, usual) for name, (rule, usual) in RULES.items()}
        if len(runs) > MOST_ENTRANTS:
            self.messages.append(f"At most {MOST_ENTRANTS} runs can be compared; the first {MOST_ENTRANTS} are used.")
        entrants = []
        for method, settings in map(split_entrant, runs[:MOST_ENTRANTS]):
            try:
                entrants.append((find_method(method).name, settings))
            except ValueError as error:
                self.messages.append(f"{as_sentence(error)} It is left out.")
        able = (hardest_in(self.choices["suite"]) if self.choices["view"] == "suite" else self.spec).able_methods
        usual = USUAL_ENTRANTS if set(USUAL_ENTRANTS) <= set(able) else able
        spare = [(name, "") for name in usual if name not in dict(entrants)]
        self.entrants = entrants if len(entrants) > 1 else (entrants + spare)[: 2 if entrants else MOST_ENTRANTS]


def read_entrants(problem: RunSpec, texts: Iterable[str]) -> tuple[list[RunSpec], list[str]]:
    """Those that can run the problem, and why each other one is left out. Each text begins with a method's name."""
    entrants, messages = [], []
    for text in texts:
        try:
            entrants.append(read_entrant(problem, text))
        except ValueError as error:
            messages.append(f"{METHODS[text.split()[0]].title} is left out: {as_sentence(error)}")
    return entrants, messages


def contest_query(view: str, problem: RunSpec, entrants: Sequence[RunSpec], choices: Mapping[str, Any]) -> str:
    named = {"seed": str(problem.seed)} if view == "suite" else problem.parameters()
    named.pop("method", None)
    runs = [entrant_text(one) for one in entrants]
    return urlencode({"view": view, **named, "run": runs, **choices}, doseq=True, safe=",:")

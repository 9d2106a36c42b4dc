"""A link to several runs: a race on one problem, the same over seeds, or a suite."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl

from abcd.core.settings import Rule
from abcd.runs.contest import SUITES, entrant_text, hardest_in, own_changes, read_entrant, split_entrant
from abcd.runs.reading import Reading, as_sentence
from abcd.runs.spec import RunSpec, query_of
from abcd.solvers.registry import METHODS

USUAL_PROBLEM = {"function": "goldstein-price", "max_evals": "1000"}
USUAL_ENTRANTS = ("abcd", "abcd-plus", "direct")
MOST_ENTRANTS = 4
# Each view's own parameters, with their rules and defaults.
VIEWS: dict[str, dict[str, tuple[Rule, Any]]] = {
    "race": {},
    "seeds": {"seeds": (Rule("", int, low=2, high=15), 7)},
    "suite": {
        "suite": (Rule("", words=tuple(SUITES)), "jones"),
        "per_variable": (Rule("", int, low=10, high=2000), 500),
    },
}
CONTEST_PARAMETERS = ("run", *(name for own in VIEWS.values() for name in own))


@dataclass(frozen=True)
class Contest:
    """`texts` name every method that was chosen, and `entrants` are those that can run the problem."""

    view: str
    problem: RunSpec
    choices: dict[str, Any]
    texts: list[str]
    entrants: list[RunSpec]

    @property
    def query(self) -> str:
        named = {"seed": str(self.problem.seed)} if self.view == "suite" else self.problem.parameters()
        own = {name: text for name, text in named.items() if name not in ("method", *self.problem.settings)}
        return query_of({"view": self.view, **own, "run": self.texts, **self.choices})


def read_contest(link: Reading, runs: Sequence[str]) -> Contest:
    """With no `runs`, the usual methods are compared. The link's messages tell why any one is left out."""
    view = link.parameters["view"] if link.parameters.get("view") in VIEWS else "race"
    choices = {name: link.value(name, rule, usual) for name, (rule, usual) in VIEWS[view].items()}
    problem = replace(hardest_in(choices["suite"]), seed=link.spec.seed) if view == "suite" else link.spec
    able = [name for name in problem.able_methods if not METHODS[name].baseline]
    usual = (USUAL_ENTRANTS if set(USUAL_ENTRANTS) <= set(able) else able)[:MOST_ENTRANTS]
    return Contest(view, problem, choices, *read_entrants(view, problem, runs or usual, link.messages))


def read_entrants(
    view: str, problem: RunSpec, runs: Sequence[str], messages: list[str], most: int = MOST_ENTRANTS
) -> tuple[list[str], list[RunSpec]]:
    """The `texts` and the `entrants` of a contest. Why any one is left out is added to `messages`."""
    if len(runs) > most:
        messages.append(f"At most {MOST_ENTRANTS} runs can be compared; the first {MOST_ENTRANTS} are used.")
    texts, entrants = [], []
    for text in runs[:most]:
        try:
            entrant = read_entrant(problem, text)
            _refuse_what_the_view_chooses(view, text)
            entrants.append(entrant)
            texts.append(entrant_text(entrant, text))
        except ValueError as error:
            method = METHODS.get(split_entrant(text)[0])
            messages.append(f"{method.title if method else 'One method'} is left out: {as_sentence(error)}")
            if method:  # It stays in the link and the form, to be put right.
                texts.append(text[:500].strip())
    return texts, entrants


def _refuse_what_the_view_chooses(view: str, text: str) -> None:
    for name in (change.partition("=")[0] for change in own_changes(text)):
        if view == "seeds" and name == "seed":
            raise ValueError("every method runs on the same seeds here, so it cannot have a seed of its own")
        if view == "suite" and name != "seed":
            raise ValueError(f"a suite has its own problems, so {name} cannot be changed")


def from_compare_page(query: str) -> str:
    """The explorer's query for an address of the former Compare page, which had its own defaults."""
    pairs = parse_qsl(query, keep_blank_values=True)
    given: Mapping[str, str] = dict(pairs)
    usual = {} if given.keys() & {"function", "formula"} else USUAL_PROBLEM
    added = {"view": given["view"] if given.get("view") in VIEWS else "race"}
    added |= {name: text for name, text in usual.items() if name not in given}
    return query_of([*added.items(), *(pair for pair in pairs if pair[0] not in ("view", "x0"))])

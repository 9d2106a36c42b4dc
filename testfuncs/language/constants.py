"""What stands after the formula: its named constants, as in "where a = 1, b = 2.5"."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from testfuncs.language.heading import Heading
from testfuncs.language.pasted import tidy
from testfuncs.language.spelling import KEYWORDS, NAME, SYNONYMS
from testfuncs.language.tree import FUNCTIONS, FormulaError

MOST_CONSTANTS = 12
WHERE = re.compile(rf"(?:[,;] ?)?\bwhere(?=\s[\s$]*\\?{NAME}\s*=)", re.IGNORECASE)
NUMBER = r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
BETWEEN = r"[,;]?\s*and\b|[,;](?![0-9])"  # The comma of 1,5 is a decimal one, which is refused.
DEFINITION = re.compile(rf"[\s$]*\\?(?P<name>{NAME})\s*=\s*(?P<number>{NUMBER})[\s$]*(?:{BETWEEN}|\Z)")


class Constant(NamedTuple):
    """Its `name` is as it was typed, and `span` is where its number stands in the text."""

    name: str
    value: float
    at: int
    span: tuple[int, int]


def read_constants(text: str) -> tuple[str, dict[str, Constant]]:
    """The text before them, and the constants by their names in lower case."""
    where = WHERE.search(text)
    if not where:
        return text, {}
    constants: dict[str, Constant] = {}
    at = where.end()
    while text[at:].strip():
        found = DEFINITION.match(text, at)
        if not found:
            raise FormulaError("give each constant a number, as in: where a = 1, b = -2.5", at + text[at].isspace())
        name, value, start = found["name"], float(found["number"].replace("−", "-")), found.start("name")
        if name.lower() in constants:
            raise FormulaError("two constants have the same name (letter case is ignored)", start)
        if math.isinf(value):
            raise FormulaError("this number is too large", found.start("number"))
        if len(constants) == MOST_CONSTANTS:
            raise FormulaError(f"a formula may have at most {MOST_CONSTANTS} named constants", start)
        constants[name.lower()], at = Constant(name, value, start, found.span("number")), found.end()
    return text[: where.start()], constants


def check_names(constants: Mapping[str, Constant], heading: Heading) -> None:
    taken = {*heading.names, heading.vector, "pi", "n", *FUNCTIONS, *SYNONYMS, *KEYWORDS}
    for name, constant in constants.items():
        if name in taken or re.fullmatch(rf"{heading.vector}_?[0-9]+", name):
            raise FormulaError(f"{constant.name} already has a meaning, so it cannot name a constant", constant.at)


def with_constant(text: str, name: str, number: str) -> str:
    """The same formula with another number for one constant."""
    start, end = read_constants(tidy(text))[1][name.lower()].span
    return text[:start] + number + text[end:]

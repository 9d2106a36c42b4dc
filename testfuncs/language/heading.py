"""What stands before the formula: "f(a, b) =", or the head of a function in Python, MATLAB or R."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from testfuncs.language.pasted import blanked
from testfuncs.language.spelling import KEYWORDS, NAME, PLAIN, SYNONYMS
from testfuncs.language.tree import FUNCTIONS, MAX_DIMENSION, FormulaError

_LIST = r"\((?P<list>[^()]*)\)"
_LABEL = r"(?:(?:(?<=_)|\s*_)\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|[A-Za-z0-9]+)|[₀-₉]+)"  # as in f_{\text{bowl}}
EQUATION = re.compile(rf"[\s$]*\\?(?P<name>{NAME}){_LABEL}?\s*(?:(?:\\left\s*)?{_LIST}\s*)?(?::?=|<-|\\coloneqq)")
FUNCTION_HEADS = (
    ("", re.compile(r"[\s$]*lambda\s(?P<list>[^:]*):")),
    ("MATLAB", re.compile(rf"\s*@\s*{_LIST}")),
    ("MATLAB", re.compile(rf"\s*function\s+(?P<result>{NAME})\s*=\s*{NAME}\s*{_LIST}[\s;]*(?P=result)\s*=")),
    ("R", re.compile(rf"\s*(?:function\s*|\\){_LIST}(?!\s*:?=)")),
)
# What a language puts around its expression.
IGNORED = {"MATLAB": r"%.*|;(?=\s*(?:end\s*)?\Z|\s*%)|\bend\s*\Z", "R": r"#.*|\breturn(?=\s*\()|;(?=\s*\}\s*\Z)"}
DOTS = re.compile(r"\\[lc]?dots[cb]?|\.\.\.|[…⋯]")
FIRST_TO_LAST = re.compile(r"(?P<vector>[^\W\d_]+)1(?:(?P=vector)[23])*…(?P=vector)(?:[nd]|(?P<count>[0-9]{1,9}))")


class Heading(NamedTuple):
    """What the heading declares, and where the rest begins. `dialect` is "MATLAB", "R" or empty.

    `constants` holds the named numbers that follow the formula.
    """

    end: int = 0
    declared: tuple[str, ...] = ()
    result: str = ""
    dialect: str = ""
    constants: Mapping[str, float] = {}

    @property
    def names(self) -> list[str]:
        """The variables that go by a name, in lower case."""
        return [name.lower() for name in self.declared or "xyz"]

    @property
    def vector(self) -> str:
        """The name that takes subscripts."""
        return self.names[0] if len(self.declared) == 1 and not self.numbered else "x"

    @property
    def allows_subscripts(self) -> bool:
        return len(self.declared) <= 1 or self.numbered

    @property
    def numbered(self) -> bool:
        """Whether it declares x1, x2 and so on."""
        return all(re.fullmatch(rf"x_?\{{?{i}\}}?", name) for i, name in enumerate(self.names, 1))


def read_heading(text: str) -> tuple[Heading, str]:
    """The heading, and the text without the comments of its language. In "y = f(x) = ...", the last list counts."""
    heading = Heading()
    while True:
        for dialect, pattern in FUNCTION_HEADS:
            if match := pattern.match(text, heading.end):
                return _declaring(match, dialect), blanked(text, IGNORED[dialect]) if dialect else text
        match = EQUATION.match(text, heading.end)
        if not match or (heading.end and (match["list"] is None or match["name"].lower() in FUNCTIONS)):
            return heading, text
        heading = Heading(match.end(), result=match["name"].lower()) if match["list"] is None else _declaring(match)


def _declaring(match: re.Match[str], dialect: str = "") -> Heading:
    at, listed = match.start("list"), re.sub(r"\\right\s*\Z|\\[,;! ]", " ", match["list"]).translate(PLAIN)
    if DOTS.search(listed):
        return Heading(match.end(), _first_to_last(listed, at), dialect=dialect)
    declared = tuple(name.strip().removeprefix("\\") for name in listed.split(","))
    heading = Heading(match.end(), declared, dialect=dialect)
    for name in heading.names:
        if not heading.numbered and (not re.fullmatch(NAME, name) or SYNONYMS.get(name, name) in FUNCTIONS | KEYWORDS):
            raise FormulaError(f"{name[:40]!r} cannot be the name of a variable", at)
    if len(set(heading.names)) < len(heading.names):
        raise FormulaError("two variables have the same name (letter case is ignored)", at)
    return heading


def _first_to_last(listed: str, at: int) -> tuple[str, ...]:
    """x_1, ..., x_n declares the vector x, and x_1, ..., x_4 its four coordinates."""
    found = FIRST_TO_LAST.fullmatch(re.sub(r"[\s,_{}]", "", DOTS.sub("…", listed)).lower())
    if not found or (found["count"] and (found["vector"] != "x" or not int(found["count"]))):
        raise FormulaError("write the variables as in f(x_1, ..., x_n) or f(a, b, c)", at)
    if not found["count"]:
        return (found["vector"],)
    return tuple(f"x{i + 1}" for i in range(min(int(found["count"]), MAX_DIMENSION + 1)))

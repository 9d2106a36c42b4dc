"""Blank out what comes along with a pasted formula and means nothing. Every other character keeps its place."""

import re
import unicodedata

from testfuncs.language.spelling import NAME
from testfuncs.language.tree import FUNCTIONS

_FONT = r"\\(?:math(?:bf|rm|it|sf)|boldsymbol|bm|vec|operatorname|text(?:rm|bf|it)?)(?![A-Za-z])"
# Group 1 stays. Wikipedia writes {\boldsymbol {x}}, and others \mathbf{x}, \vec x or {\bf x}.
DECORATED = [
    re.compile(pattern)
    for pattern in (
        rf"(?<![_^])\{{\s*{_FONT}\s*\{{\s*(x)\s*\}}\s*\}}",
        rf"{_FONT}\s*\{{\s*(\\?{NAME})\s*\}}",
        rf"{_FONT}\s+(\\?{NAME})",
        r"\{\\(?:bf|rm)\s+(x)\s*\}",
    )
]
LAYOUT = re.compile(
    r"""\\(?:displaystyle|textstyle|nonumber|notag|qquad)(?![A-Za-z]) | \\(?:tag|label)\*?\s*\{[^{}]*\}
    | \\(?:begin|end)\s*\{(?:aligned|align|equation|displaymath|split|multline|gather)\*?\} | </?math[^<>]{0,40}>
    | \\(?:left|right)\. | (?<![_^])\{\} | \\\\ | \\[:>] | [&~] | \.\.\.(?=[ \t]*\n)""",
    re.VERBOSE,
)
DELIMITED = re.compile(r"\s*\\(?:\[(.*)\\\]|\((.*)\\\))", re.DOTALL)
BRACED_ENVIRONMENT = re.compile(r"\s*\{(\\begin(?:(?!\\begin).)*\\end\{\w+\})\}[\s.,]*", re.DOTALL)
WIKIPEDIA = re.compile(r"\{\s*\\(?:display|text)style(?![A-Za-z])")
CLOSING = re.compile(r"[.,;]\Z")
SPACING = re.compile(r"\\(?:[,;! ]|quad(?![a-z]))|\$")


def tidy(text: str) -> str:
    """The text with plain letters, and without wrappers, fonts, layout and closing punctuation."""
    text = re.sub("[！-～ℎℯ\U0001d400-\U0001d7ff]", lambda sign: unicodedata.normalize("NFKC", sign[0]), text)
    text = _unwrapped(_without_closing_mark(text))
    if environment := BRACED_ENVIRONMENT.fullmatch(text):
        text = _only(text, *environment.span(1))
    text = LAYOUT.sub(lambda found: " " * len(found[0]), text)
    for pattern in DECORATED:
        text = pattern.sub(lambda found: _only(found[0], *(at - found.start() for at in found.span(1))), text)
    return _without_closing_mark(text)


def blanked(text: str, pattern: str) -> str:
    return re.sub(pattern, lambda found: " " * len(found[0]), text)


def _only(text: str, start: int, end: int) -> str:
    return (" " * start + text[start:end]).ljust(len(text))


def _without_closing_mark(text: str) -> str:
    """One full stop, comma or semicolon, as ends a displayed equation or a line of code."""
    bare = SPACING.sub(lambda found: " " * len(found[0]), text).rstrip()
    return _only(text, 0, len(bare) - 1) if CLOSING.search(bare) and not bare.endswith("..") else text


def _unwrapped(text: str) -> str:
    if delimited := DELIMITED.fullmatch(text.rstrip()):
        return _only(text, *delimited.span(delimited.lastindex or 1))
    wrapper = WIKIPEDIA.search(text)
    if not wrapper or _closing_brace(text, wrapper.start()) != len(text.rstrip()) - 1:
        return text
    rendered, end = text[: wrapper.start()], len(text.rstrip()) - 1
    # A copy from the page holds the formula twice: as it is rendered, and then as LaTeX.
    repeats = "=" in rendered and _symbols(rendered) == _symbols(text[wrapper.end() : end])
    return _only(text, wrapper.end(), end) if repeats or not rendered.strip() else text


def _closing_brace(text: str, opening: int) -> int:
    depth = 0
    for brace in re.finditer(r"\\.|[{}]", text[opening:]):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return opening + brace.start()
    return -1


def _symbols(text: str) -> list[str]:
    """The letters, digits and equals signs that a reader would see."""
    visible = re.sub(r"\\([A-Za-z]+)", lambda command: command[1] if _is_spelt_out(command[1]) else "", text)
    return sorted(re.findall("[A-Za-z0-9=]", visible))


def _is_spelt_out(command: str) -> bool:
    return command in FUNCTIONS - {"sqrt", "frac", "sum", "prod"} or command == "ln" or command.startswith("arc")

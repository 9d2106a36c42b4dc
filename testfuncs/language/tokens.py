"""Cut a formula into tokens, reducing the many ways to spell a thing to one."""

import difflib
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from testfuncs.language.tree import FUNCTIONS, FormulaError

# fmt: off
SYNONYMS = {
    "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "sgn": "sign",
    "fabs": "abs", "absolute": "abs", "ceiling": "ceil", "power": "pow", "minimum": "min", "maximum": "max",
    "product": "prod", "π": "pi", "dfrac": "frac", "tfrac": "frac",
}
SIGNS = {
    "**": "^", ".^": "^", ".*": "*", "./": "/", "×": "*", "·": "*", "⋅": "*", "∙": "*", "∗": "*", "÷": "/", "∕": "/",
    "−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "∣": "|", r"\cdot": "*", r"\times": "*", r"\div": "/",
    r"\{": "{", r"\}": "}", r"\lvert": "|", r"\rvert": "|",
} | {sign: sign for sign in "+-*/^%()[]{}|,=_:"}
FUNCTION_SIGNS = {"√": "sqrt", "∛": "cbrt", "Σ": "Σ", "∑": "Σ", r"\sum": "Σ", "Π": "Π", "∏": "Π", r"\prod": "Π"}
# fmt: on
KEYWORDS = {"for", "in", "range"}
RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱ", "₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ"
PLAIN = str.maketrans(RAISED + LOWERED, "0123456789+-ni" + "0123456789+-nijk")

LETTER = "[A-Za-zÀ-ÖØ-öø-ÿµα-ωΑ-ΟΡΤ-Ω]"
NAME = rf"{LETTER}(?:{LETTER}|[0-9_]){{0,39}}"
HEADING = re.compile(rf"[\s$]*(?:(?P<name>{NAME})\s*(?:\((?P<list>[^()]*)\)\s*)?:?=|lambda\s(?P<lambda>[^:]*):)")
COUNTER = re.compile(
    rf"(?:\bfor\s+|(?:sum|prod|product|[Σ∑Π∏])(?:\\limits)?_[{{(]?\s*|(?:sum|prod|product)\((?={NAME}\s*,))"
    rf"((?:{LETTER}|_){{1,40}})",
    re.IGNORECASE,
)
PIECE = re.compile(
    rf"""(?P<blank>[\s$\u200b\u2061\u2062\ufeff]+|\\(?:left|right|[Bb]igg?[lr]?|limits|quad)(?![a-z])|\\[,;!\ ])
    |(?P<sign>{"|".join(map(re.escape, sorted(SIGNS | FUNCTION_SIGNS, key=len, reverse=True)))})
    |(?P<number>(?<=_)[0-9]+(?!\.?[0-9])|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?:\\|(?:np|numpy|[Mm]ath|jnp|torch)\.(?:linalg\.)?)?(?P<word>{NAME})
    |(?P<raised>[{RAISED}]+)|(?P<lowered>[{LOWERED}]+)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    """`kind` is number, name, function, end, or the sign or keyword itself. `joined`: no space comes before it."""

    kind: str
    text: str
    at: int
    joined: bool = True


class Heading(NamedTuple):
    """What "f(a, b) =" declares, and where the rest begins."""

    end: int = 0
    declared: tuple[str, ...] = ()
    result: str = ""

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


def plain_letters(text: str) -> str:
    """Mathematical italics and full-width signs as their plain forms, each in its place, with no final semicolon."""
    plain = re.sub("[！-～ℎℯ\U0001d400-\U0001d7ff]", lambda sign: unicodedata.normalize("NFKC", sign[0]), text)
    return plain.rstrip().removesuffix(";").ljust(len(text))


def read_heading(text: str) -> Heading:
    match = HEADING.match(text)
    if not match:
        return Heading()
    group = "list" if match["lambda"] is None else "lambda"
    if match[group] is None:
        return Heading(match.end(), result=match["name"].lower())
    heading = Heading(match.end(), tuple(name.strip().translate(PLAIN) for name in match[group].split(",")))
    for name in heading.names:
        if not heading.numbered and (not re.fullmatch(NAME, name) or SYNONYMS.get(name, name) in FUNCTIONS | KEYWORDS):
            raise FormulaError(f"{name[:40]!r} cannot be the name of a variable", match.start(group))
    if len(set(heading.names)) < len(heading.names):
        raise FormulaError("two variables have the same name (letter case is ignored)", match.start(group))
    return heading


def tokenise(text: str, heading: Heading) -> list[Token]:
    counters = {word.lower() for word in COUNTER.findall(text)}
    names = {heading.vector, *([] if heading.numbered else heading.names), *counters, "pi", *"enijk"}
    words = {word: word for word in FUNCTIONS} | SYNONYMS | {name: name for name in names - FUNCTIONS}
    tokens: list[Token] = []
    at, joined = heading.end, False
    while at < len(text):
        piece = PIECE.match(text, at)
        if not piece:
            raise FormulaError(f"{text[at]!r} is not part of the formula language", at)
        found = list(_tokens(piece, words, heading.vector))
        if found:
            tokens += [found[0]._replace(joined=joined), *found[1:]]
        at, joined = piece.end(), bool(found)
    return [*tokens, Token("end", "", len(text))]


def _tokens(piece: re.Match[str], words: dict[str, str], vector: str) -> Iterator[Token]:
    text, at = piece[0], piece.start()
    if text in FUNCTION_SIGNS:
        yield Token("function", FUNCTION_SIGNS[text], at)
    elif text in SIGNS:
        yield Token(SIGNS[text], SIGNS[text], at)
    elif piece["number"]:
        yield Token("number", text.replace("−", "-"), at)
    elif piece["word"]:
        yield from _word(piece["word"].lower(), piece.start("word"), words, vector)
    elif not piece["blank"]:
        script = ["^" if piece["raised"] else "_", "{", *re.findall("[0-9]+|.", text.translate(PLAIN)), "}"]
        yield from (_token(part, at) for part in script)


def _token(text: str, at: int) -> Token:
    if text in SIGNS or text in KEYWORDS:
        return Token(text, text, at)
    return Token("number" if text.isdigit() else "function" if text in FUNCTIONS else "name", text, at)


def _word(word: str, at: int, words: dict[str, str], vector: str) -> Iterator[Token]:
    """Read a run of letters, digits and underscores, such as "sin", "xy" or "x_1x_2"."""
    if word in words or word in KEYWORDS:
        yield _token(words.get(word, word), at)
        return
    readings = _readings(word, words, vector)
    if not readings:
        near = difflib.get_close_matches(word, [known for known in words if len(known) > 2], 1, 0.7)
        hint = f"did you mean {near[0]}?" if near else "use x, y, z or x1, x2, ..., or begin with f(a, b) ="
        raise FormulaError(f"unknown name {word!r} ({hint})", at)
    if len(readings) > 1:
        first, second = (" ".join(reading) for reading in readings)
        raise FormulaError(f"{word!r} is ambiguous: write {first} or {second}", at)
    previous = ""
    for part in readings[0]:
        if previous == vector and part.isdigit():
            yield _token("_", at)
        yield _token(words.get(part, part), at)
        at, previous = at + len(part), part


def _readings(word: str, words: dict[str, str], vector: str) -> list[list[str]]:
    """Up to two ways to cut a word into known ones. Digits may only be subscripts."""
    ending_at: list[list[list[str]]] = [[[]]]
    for end in range(1, len(word) + 1):
        found = []
        for start in range(end):
            part, last = word[start:end], end == len(word)
            subscript = part.isdigit() and not word[end : end + 1].isdigit() and word[:start].endswith((vector, "_"))
            known = part in words and (last or not (part[-1].isdigit() and words[part] in FUNCTIONS))  # not log2x
            if subscript or known or part == "_":
                found += [[*reading, part] for reading in ending_at[start]]
        ending_at.append(found[:2])
    return ending_at[-1]

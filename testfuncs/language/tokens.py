"""Cut a formula into tokens, reducing the many ways to spell a thing to one."""

import difflib
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from testfuncs.language.heading import Heading
from testfuncs.language.spelling import (
    DIMENSION,
    FALLBACKS,
    FUNCTION_SIGNS,
    KEYWORDS,
    LETTER,
    LOWERED,
    NAME,
    PLAIN,
    RAISED,
    SIGNS,
    SYNONYMS,
)
from testfuncs.language.tree import FUNCTIONS, FormulaError

COUNTER = re.compile(
    rf"(?:\bfor\s+|(?:sum|prod|product|[Σ∑Π∏])\s*(?:\\limits\s*)?_[{{(]?\s*|(?:sum|prod|product)\((?={NAME}\s*,))"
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
NAME_AT = re.compile(NAME)


class Token(NamedTuple):
    """`kind` is number, name, function, end, or the sign or keyword itself. `joined`: no space comes before it."""

    kind: str
    text: str
    at: int
    joined: bool = True


def tokenise(text: str, heading: Heading) -> list[Token]:
    counters = {word.lower() for word in COUNTER.findall(text)}
    names = {heading.vector, *([] if heading.numbered else heading.names), *heading.constants, *counters}
    names |= {"pi", *"enijk"}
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
        tokens = list(_word(piece["word"].lower(), piece.start("word"), words, vector))
        _refuse_doubling(tokens, piece["word"], piece.start("word"))
        yield from tokens
    elif not piece["blank"]:
        script = ["^" if piece["raised"] else "_", "{", *re.findall("[0-9]+|.", text.translate(PLAIN)), "}"]
        yield from (_token(part if part in words else FALLBACKS.get(part, part), at) for part in script)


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
    if not readings and word in FALLBACKS:
        yield _token(FALLBACKS[word], at)
        return
    if not readings and word == "nthroot":
        yield Token("function", "root", at)
        return
    if not readings and word.count("d") == word.count("_d"):  # as in x_d
        words = words | {"d": DIMENSION}
        readings = _readings(word, words, vector)
    if not readings:
        near = difflib.get_close_matches(word, [known for known in words if len(known) > 2], 1, 0.7)
        raise _unknown(word, near[0] if near else _function_at_start(word), at)
    if len(readings) > 1:
        first, second = (" ".join(reading) for reading in readings)
        raise FormulaError(f"{word!r} is ambiguous: write {first} or {second}", at)
    previous = ""
    for part in readings[0]:
        if previous == vector and part.isdigit():
            yield _token("_", at)
        yield _token(words.get(part, part), at)
        at, previous = at + len(part), part


def _refuse_doubling(tokens: list[Token], word: str, at: int) -> None:
    """Names run together are a product, as in xy. But kk for k, or ratee for rate, is a key pressed twice."""
    for first, second in pairwise(tokens):
        are_names = first.kind == second.kind == "name" and first.text != "pi"  # 2pii is 2 pi i.
        if are_names and (first.text.endswith(second.text) or second.text.startswith(first.text)):
            meant, product = max(first.text, second.text, key=len), f"{first.text} {second.text}"
            raise FormulaError(f"unknown name {word!r} (did you mean {meant}, or the product {product}?)", at)


def _unknown(word: str, meant: str, at: int) -> FormulaError:
    hint = f"did you mean {meant}?" if meant else "use x, y, z or x1, x2, ..., or begin with f(a, b) ="
    return FormulaError(f"unknown name {word!r} ({hint})", at)


def _function_at_start(word: str) -> str:
    return max((name for name in (*FUNCTIONS, "ln") if word.startswith(name)), key=len, default="")


def misspelling(text: str, tokens: list[Token], heading: Heading, error: FormulaError) -> FormulaError | None:
    """A better error where the fault lies in a word such as "sine", which was cut into sin and the constant e."""
    for token in tokens:
        if token.kind == "function" and token.at <= error.position and (found := NAME_AT.match(text, token.at)):
            word = found[0].lower()
            meant = _function_at_start(word)
            rest = set(word[len(meant) :])
            constants = (
                rest
                and rest <= set("enijk") - {*heading.names, *heading.constants}
                and word not in FUNCTIONS | set(SYNONYMS)
            )
            if constants and not text[found.end() : error.position].strip(" ^0123456789²³"):
                return _unknown(word, meant, token.at)
    return None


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

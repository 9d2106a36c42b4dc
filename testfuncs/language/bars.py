"""Decide which bars open an absolute value and which close one."""

from testfuncs.language.tokens import Token
from testfuncs.language.tree import MAX_NESTING, FormulaError

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
_ENDS_VALUE = ("number", "name", *CLOSING)
_STARTS_VALUE = ("number", "name", "function", "|", *OPENING)


def pair_bars(tokens: list[Token]) -> list[Token]:
    """Give closing bars the kind "|)". Bars pair up within one pair of brackets, and in exactly one way."""
    groups: list[list[int]] = [[]]
    unclosed = [groups[0]]
    for place, token in enumerate(tokens):
        if token.kind in OPENING:
            groups.append([])
            unclosed.append(groups[-1])
        elif token.kind in CLOSING and len(unclosed) > 1:
            unclosed.pop()
        elif token.kind == "|":
            unclosed[-1].append(place)
    paired = list(tokens)
    for bars in groups:
        closing = _closing_bars(tokens, bars)
        for order, place in enumerate(bars):
            if closing >> order & 1:
                paired[place] = tokens[place]._replace(kind="|)")
    return paired


def _closing_bars(tokens: list[Token], bars: list[int]) -> int:
    """The one valid pairing, as a bit per bar. Each state (depth, last bar closed) keeps two of the ways to it."""
    ways: dict[tuple[int, bool], list[int]] = {(0, False): [0]}
    for order, place in enumerate(bars):
        before, after = tokens[place - 1].kind, tokens[place + 1].kind
        reached: dict[tuple[int, bool], list[int]] = {}
        for (depth, closed), pairings in ways.items():
            follows_value = closed if before == "|" else before in _ENDS_VALUE
            # Nobody means |x |-2| y| by |x| - 2|y|.
            starts_signed = after in ("+", "-") and not (follows_value and depth)
            if depth < MAX_NESTING and (after in _STARTS_VALUE or starts_signed):
                reached.setdefault((depth + 1, False), []).extend(pairings[:2])
            if depth and follows_value:
                reached.setdefault((depth - 1, True), []).extend(bits | 1 << order for bits in pairings[:2])
        ways = reached
    complete = ways.get((0, bool(bars)), [])
    if len(complete) != 1:
        fault = "are ambiguous" if complete else f"do not pair up, or nest more than {MAX_NESTING} deep"
        raise FormulaError(f"the bars {fault}; write abs(...) instead", tokens[bars[0]].at)
    return complete[0]

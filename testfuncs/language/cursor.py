"""A place in a list of tokens."""

from testfuncs.language.spelling import DIMENSION, LAST
from testfuncs.language.tokens import Token
from testfuncs.language.tree import FormulaError


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._place = tokens, 0

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._place + ahead, len(self._tokens) - 1)]

    def sees(self, *kinds: str) -> bool:
        """Whether the next tokens are of these kinds, in this order."""
        return all(self.peek(ahead).kind == kind for ahead, kind in enumerate(kinds))

    def take(self) -> Token:
        token = self.peek()
        self._place += 1
        return token

    def skip(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        found = self.sees(kind)
        self._place += found
        return found

    def expect(self, kind: str, wanted: str = "") -> Token:
        if not self.sees(kind):
            raise self.unexpected(wanted or repr(kind[0] if kind == "|)" else kind))
        return self.take()

    def unexpected(self, wanted: str) -> FormulaError:
        token = self.peek()
        hint = " (decimals take a point, as in 0.5)" if self.sees(",", "number") and self.peek(1).joined else ""
        written = {DIMENSION: "d", LAST: "end"}.get(token.text, token.text)
        found = f", not {written[:20]!r}" if written else ""
        return FormulaError(f"expected {wanted}{found}{hint}", token.at)

    def ambiguous(self, one: str, other: str) -> FormulaError:
        return FormulaError(f"this is ambiguous; write it as in {one} or as in {other}", self.peek().at)

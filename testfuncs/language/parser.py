"""Read tokens into a tree by recursive descent. Where people disagree on a reading, the text is refused."""

from testfuncs.language.bars import pair_bars
from testfuncs.language.cursor import Cursor
from testfuncs.language.tokens import Token
from testfuncs.language.tree import (
    BINARY,
    MAX_NESTING,
    REDUCTIONS,
    SERIES,
    TRIGONOMETRIC,
    FormulaError,
    Node,
    call,
    number,
    shifted,
)

CLOSER = {"(": ")", "[": "]", "{": "}"}
OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod"}
STARTS_FACTOR = ("number", "name", "function", "|", *CLOSER)


def parse(tokens: list[Token], vector: str | None) -> Node:
    parser = _Parser(pair_bars(tokens), vector)
    tree = parser.expression()
    parser.expect("end", "an operator or the end")
    return tree


def _chain(operators: list[str], operands: list[Node]) -> Node:
    return Node("chain", operands[0].at, tuple(operators), tuple(operands)) if operators else operands[0]


class _Parser(Cursor):
    def __init__(self, tokens: list[Token], vector: str | None) -> None:
        super().__init__(tokens)
        self.vector = vector
        self.nesting = 0

    def expression(self) -> Node:
        operators, operands = [], [self.term()]
        while self.peek().kind in ("+", "-"):
            operators.append(OPERATORS[self.take().kind])
            operands.append(self.term())
        return _chain(operators, operands)

    def term(self) -> Node:
        operators: list[str] = []
        operands = [self.factor()]
        while True:
            if self.peek().kind in ("*", "/", "%"):
                operators.append(OPERATORS[self.take().kind])
            elif self.peek().kind not in STARTS_FACTOR:
                return _chain(operators, operands)
            elif self.sees("number"):  # often a pasted power or subscript that lost its place
                raise self.unexpected("an operator such as * or ^")
            elif operators and operators[-1] != "mul":
                sign = "/" if operators[-1] == "div" else "%"
                raise self.ambiguous(f"(1{sign}2) x", f"1{sign}(2x)")
            else:
                operators.append("mul")
            operands.append(self.factor())

    def factor(self) -> Node:
        """A signed power. Every way to nest passes through here."""
        at = self.peek().at
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise FormulaError(f"a formula may nest at most {MAX_NESTING} deep", at)
        sign = self.take().kind if self.peek().kind in ("+", "-") else None
        node = self.factor() if sign else self.power()
        self.nesting -= 1
        return call("neg", at, node) if sign == "-" else node

    def power(self) -> Node:
        base = self.atom()
        if not self.skip("^"):
            return base
        bracketed = self.peek().kind in CLOSER
        exponent = self.factor()
        polynomial = exponent.kind == "number" and base.kind != "number" and base.value != "e"  # as in x^2y
        if self.peek().kind in STARTS_FACTOR and self.peek().joined and not (bracketed or polynomial):
            raise self.ambiguous("e^(2x)", "e^2 * x")
        return call("pow", base.at, base, exponent)

    def atom(self) -> Node:
        token = self.peek()
        if token.kind in CLOSER:
            return self.group()
        if self.skip("number"):
            return Node("number", token.at, token.text)
        if self.skip("name"):
            return self.subscripted(token) if token.text == self.vector else self.plain(token)
        if self.skip("function"):
            return self.reduction(token) if token.text in REDUCTIONS else self.function(token)
        self.expect("|", "a number, a variable or a bracket")
        doubled = self.sees("|")
        inside = self.expression()
        self.expect("|)")
        if doubled and inside.value == "abs":
            raise FormulaError("double bars are ambiguous; write norm(x) or |x|", token.at)
        return call("abs", token.at, inside)

    def group(self) -> Node:
        closer = CLOSER[self.take().kind]
        inside = self.expression()
        self.expect(closer)
        return inside

    def script(self) -> Node:
        """What follows _ or ^: one number, one name, or anything in brackets."""
        if self.peek().kind in CLOSER:
            return self.group()
        token = self.take() if self.sees("number") else self.expect("name", "a number, a letter or a bracket")
        return Node(token.kind, token.at, token.text)

    def plain(self, name: Token) -> Node:
        if self.sees("_") or (self.sees("[") and self.peek().joined):
            raise FormulaError(f"{name.text} takes no subscript here", self.peek().at)
        return Node("name", name.at, name.text)

    def subscripted(self, name: Token) -> Node:
        if self.sees("["):
            return self.bracket_subscript(name.at)
        glued = self.peek().joined and self.peek().text in ("i", "j", "k", "n")
        if self.skip("_") or glued or self.sees_matlab_subscript():
            return Node("element", name.at, 1, (self.script(),))
        return Node("name", name.at, name.text)

    def sees_matlab_subscript(self) -> bool:
        """x(2) and x(i + 1) are coordinates; x(y + 1) is a product."""
        if not (self.sees("(") and self.peek().joined):
            return False
        first, alone = self.peek(1).text, self.peek(2).kind == ")"
        offset = self.peek(2).kind in ("+", "-") and self.peek(3).text.isdigit() and self.peek(4).kind == ")"
        return (alone and first.isdigit()) or ((alone or offset) and first in ("i", "j", "k", "n"))

    def bracket_subscript(self, at: int) -> Node:
        self.take()
        start = number(0, at) if self.sees(":") else self.expression()
        if self.skip(":"):
            stop = None if self.sees("]") else _whole_number(self.expression())
            node = Node("slice", at, (_whole_number(start), stop))
        elif start.value == "neg" and start.args[0].kind == "number":
            node = Node("element", at, 0, (shifted(Node("dimension", at), _whole_number(start)),))
        else:
            node = Node("element", at, 0, (start,))
        self.expect("]")
        return node

    def function(self, name: Token) -> Node:
        if name.text == "frac":
            return _chain(["div"], [self.braced(), self.braced()])
        if name.text == "len":
            self.expect("(")
            self.whole_vector()
            self.expect(")")
            return Node("dimension", name.at)
        base = self.script() if name.text == "log" and self.skip("_") else None
        exponent = self.function_exponent() if self.skip("^") else None
        arguments = self.arguments(name)
        node = call("log_base", name.at, *arguments, base) if base else call(name.text, name.at, *arguments)
        return call("pow", name.at, node, exponent) if exponent else node

    def function_exponent(self) -> Node:
        exponent = self.factor() if self.sees("-") else self.script()
        if exponent.kind != "number":
            raise FormulaError("this is ambiguous; write it as in asin(x) or as in sin(x)^(-1)", exponent.at)
        return exponent

    def braced(self) -> Node:
        if not self.sees("{"):
            raise self.unexpected("'{'")
        return self.group()

    def whole_vector(self) -> None:
        if self.peek().text != self.vector:
            raise self.unexpected(self.vector or "range")
        self.take()

    def arguments(self, name: Token) -> list[Node]:
        if self.sees("[") and name.text == "sqrt":  # LaTeX's \sqrt[3]{x}
            raise self.ambiguous("sqrt(x)", "x^(1/3)")
        arguments = self.listed(CLOSER[self.take().kind]) if self.peek().kind in CLOSER else [self.bare_argument(name)]
        wanted = 2 if name.text in BINARY else 1
        if len(arguments) != wanted:
            hint = "; for another base write log_3(x)" if name.text == "log" else ""
            raise FormulaError(f"{name.text} takes {'two arguments' if wanted == 2 else 'one argument'}{hint}", name.at)
        return arguments

    def listed(self, closer: str | None = None) -> list[Node]:
        items = [self.expression()]
        while self.skip(","):
            items.append(self.expression())
        if closer:
            self.expect(closer)
        return items

    def bare_argument(self, name: Token) -> Node:
        """The argument in "sin x" or "cos 2pi x". It ends at the next function."""
        factors = [self.factor()]
        takes_coefficient = name.text in TRIGONOMETRIC
        while takes_coefficient and self.sees("name") and (factors[-1].kind == "number" or factors[-1].value == "pi"):
            factors.append(self.factor())
        if self.peek().kind in ("/", "name", "|", *CLOSER):
            rest = "/2" if self.sees("/") else " y"
            raise self.ambiguous(f"{name.text}(x{rest})", f"{name.text}(x){rest}")
        return _chain(["mul"] * (len(factors) - 1), factors)

    def reduction(self, name: Token) -> Node:
        op = {"Σ": "sum", "Π": "prod"}.get(name.text, name.text)
        if name.text in SERIES and (name.text != op or not self.sees("(")):
            return self.written_series(op, name.at)
        spaced = not self.expect("(").joined
        node = self.reduction_arguments(op, name.at)
        if spaced and name.text in SERIES and self.sees("^"):
            raise self.ambiguous(f"{op}((x_i - 1)^2)", f"({op}(x_i - 1))^2")
        return node

    def written_series(self, op: str, at: int) -> Node:
        """A sum as on paper, with or without limits. It reaches to the next + or -."""
        if not self.skip("_"):
            return Node("each", at, (op, None), (self.term(),))
        closer = CLOSER[self.take().kind] if self.peek().kind in CLOSER else None
        index = self.expect("name", "an index such as i").text
        low = (self.expression() if closer else self.script()) if self.skip("=") else None
        if closer:
            self.expect(closer)
        if low is None and not self.sees("^"):
            return Node("each", at, (op, index), (self.term(),))
        self.expect("^", "an upper limit such as ^{n}")
        bracketed = self.peek().kind in CLOSER
        high = self.script()
        if not bracketed and self.peek().kind in ("+", "-"):
            raise self.ambiguous("^{n-1} x_i", "^{n} (-x_i)")
        return Node("series", at, (op, index), (low or number(1, at), high, self.term()))

    def reduction_arguments(self, op: str, at: int) -> Node:
        """What is inside sum(...) and its kin, with the closing bracket."""
        in_list = self.skip("[")
        items = self.listed()
        node = self.comprehension(op, at, items[0]) if len(items) == 1 and self.skip("for") else _reduce(op, at, items)
        if in_list:
            self.expect("]")
        self.expect(")")
        return node

    def comprehension(self, op: str, at: int, body: Node) -> Node:
        index = self.expect("name", "an index such as i").text
        self.expect("in")
        if not self.skip("range"):
            self.whole_vector()
            return Node("items", at, (op, index), (body,))
        self.expect("(")
        limits = self.listed(")")
        if len(limits) > 2:
            raise FormulaError("range takes no step here; multiply the index instead", limits[2].at)
        low = limits[0] if len(limits) == 2 else number(0, at)
        return Node("series", at, (op, index), (low, shifted(limits[-1], -1), body))


def _reduce(op: str, at: int, items: list[Node]) -> Node:
    if len(items) == 1:
        return Node("each", at, (op, None), (items[0],))
    if op in ("min", "max"):
        return call(op, at, *items)
    if len(items) == 4 and items[0].kind == "name" and op in SERIES:
        return Node("series", at, (op, items[0].value), tuple(items[1:]))
    limits = f" or {op}(i, 1, n, x_i)" if op in SERIES else ""
    raise FormulaError(f"write it as in {op}(x_i){limits}", at)


def _whole_number(node: Node) -> int:
    digits = node.args[0] if node.value == "neg" else node
    if digits.kind != "number" or not digits.value.isdigit() or len(digits.value) > 9:
        raise FormulaError("expected a small whole number", node.at)
    return int(digits.value) * (1 if digits is node else -1)

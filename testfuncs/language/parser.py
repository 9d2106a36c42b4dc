"""Read tokens into a tree by recursive descent. Where people disagree on a reading, the text is refused."""

from testfuncs.language.bars import pair_bars
from testfuncs.language.cursor import Cursor
from testfuncs.language.heading import Heading
from testfuncs.language.spans import dropping, inclusive, whole_number
from testfuncs.language.spelling import DIMENSION, LAST
from testfuncs.language.tokens import Token
from testfuncs.language.tree import (
    BINARY,
    MAX_NESTING,
    REDUCTIONS,
    SERIES,
    TRIGONOMETRIC,
    FormulaError,
    Node,
    Span,
    call,
    number,
    shifted,
)

CLOSER = {"(": ")", "[": "]", "{": "}"}
OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod"}
STARTS_FACTOR = ("number", "name", "function", "|", *CLOSER)


def parse(tokens: list[Token], heading: Heading) -> Node:
    parser = _Parser(pair_bars(tokens), heading)
    tree = parser.expression()
    parser.expect("end", "an operator or the end")
    return tree


def _chain(operators: list[str], operands: list[Node]) -> Node:
    return Node("chain", operands[0].at, tuple(operators), tuple(operands)) if operators else operands[0]


def _signed(node: Node) -> list[Node]:
    """The node and what stands under its minus signs."""
    return [node, *(_signed(node.args[0]) if node.value == "neg" else [])]


class _Parser(Cursor):
    def __init__(self, tokens: list[Token], heading: Heading) -> None:
        super().__init__(tokens)
        self.vector = heading.vector if heading.allows_subscripts else None
        self.dialect = heading.dialect
        self.nesting = self.open_subscripts = 0

    def expression(self) -> Node:
        operators, operands = [], [self.term()]
        while self.peek().kind in ("+", "-"):
            operators.append(OPERATORS[self.take().kind])
            operands.append(self.term())
        return _chain(operators, operands)

    def expression_or_range(self, kind: str = "range") -> Node:
        """A range of MATLAB or R, such as 2:n, includes both its ends."""
        start = self.expression()
        if not self.skip(":"):
            return start
        stop = self.atom() if self.dialect == "R" else self.expression()
        if self.peek().kind in OPERATORS or self.sees("^"):  # R reads 1:n-1 as (1:n) - 1, which few people mean.
            raise self.ambiguous("1:(n - 1)", "(1:n) - 1")
        if self.sees(":"):
            raise FormulaError("a range takes no step here; write it as in sum(i, 1, n/2, x_{2i})", self.peek().at)
        return Node(kind, start.at, inclusive(start, stop))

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
        if self.dialect == "MATLAB" and not bracketed and any(part.value == "pow" for part in _signed(exponent)):
            raise FormulaError("MATLAB reads a^b^c as (a^b)^c, and others as a^(b^c); add brackets", exponent.at)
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
        inside = self.expression_or_range() if closer == ")" else self.expression()
        self.expect(closer)
        return inside

    def script(self) -> Node:
        """What follows _ or ^: one number, one name, or anything in brackets."""
        if self.peek().kind in CLOSER:
            return self.group()
        if self.peek().text == LAST:
            raise self.unexpected("a number, a letter or a bracket")
        token = self.take() if self.sees("number") else self.expect("name", "a number, a letter or a bracket")
        return Node(token.kind, token.at, token.text)

    def plain(self, name: Token) -> Node:
        if name.text == LAST:
            if not self.open_subscripts:
                raise FormulaError("end is the last subscript, as in x(end) or x(2:end)", name.at)
            return Node("dimension", name.at)
        if self.sees("_") or (self.sees("[") and self.peek().joined):
            raise FormulaError(f"{name.text} takes no subscript here", self.peek().at)
        return Node("name", name.at, name.text)

    def subscripted(self, name: Token) -> Node:
        if self.sees("["):
            return self.r_subscript(name.at) if self.dialect == "R" else self.bracket_subscript(name.at)
        if self.sees("(") and (self.dialect == "MATLAB" or self.sees_matlab_range()):
            return self.matlab_subscript(name.at)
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
        return (alone and first.isdigit()) or ((alone or offset) and first in ("i", "j", "k", "n", DIMENSION))

    def sees_matlab_range(self) -> bool:
        """Whether the bracket ahead opens as in x(:), x(2:n) or x(end), none of which can be a product."""
        return self.peek(1).kind == ":" or self.peek(1).text == LAST or self.peek(2).kind == ":"

    def matlab_subscript(self, at: int) -> Node:
        self.take()
        if self.sees(":", ")"):
            self.take()
            node = Node("slice", at, Span(0, None, 1))
        else:
            if self.sees(":", ","):  # x(:, 2) is a coordinate of each point in a batch.
                self.take()
                self.take()
            self.open_subscripts += 1
            node = _subscript(self.expression_or_range("slice"), at)
            self.open_subscripts -= 1
        self.expect(")")
        return node

    def r_subscript(self, at: int) -> Node:
        """R counts from 1, and a negative subscript leaves that coordinate out."""
        self.take()
        inside = self.expression_or_range("slice")
        self.expect("]")
        return Node("slice", at, dropping(inside.args[0])) if inside.value == "neg" else _subscript(inside, at)

    def bracket_subscript(self, at: int) -> Node:
        self.take()
        start = number(0, at) if self.sees(":") else self.expression()
        if self.skip(":"):
            stop = None if self.sees("]") else whole_number(self.expression())
            node = Node("slice", at, Span(whole_number(start), stop, 0))
        elif start.value == "neg" and start.args[0].kind == "number":
            node = Node("element", at, 0, (shifted(Node("dimension", at), whole_number(start)),))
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
        if name.text == "sqrt" and self.sees("["):
            degree = self.group()
            if not self.sees("{"):
                raise FormulaError(r"this is ambiguous; write it as in sqrt(x) or as in \sqrt[3]{x}", degree.at)
            return call("root", name.at, self.group(), degree)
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
        if self.sees("[") and name.text == "sqrt":
            raise self.ambiguous("sqrt(x)", "x^(1/3)")
        arguments = self.listed(CLOSER[self.take().kind]) if self.peek().kind in CLOSER else [self.bare_argument(name)]
        wanted = 2 if name.text in (*BINARY, "root") else 1
        if len(arguments) != wanted:
            hint = "; for another base write log_3(x)" if name.text == "log" else ""
            raise FormulaError(f"{name.text} takes {'two arguments' if wanted == 2 else 'one argument'}{hint}", name.at)
        return arguments

    def listed(self, closer: str | None = None) -> list[Node]:
        items = [self.expression_or_range()]
        while self.skip(","):
            items.append(self.expression_or_range())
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
        high = self.upper_limit() if self.sees("^") else None
        index, low = self.lower_limit() if self.skip("_") else (None, None)
        if high is None and low is None and not self.sees("^"):
            return Node("each", at, (op, index), (self.term(),))
        high = high or self.upper_limit()
        return Node("series", at, (op, index), (low or number(1, at), high, self.term()))

    def lower_limit(self) -> tuple[str | None, Node | None]:
        """The index and its first value, of which either may be left out."""
        closer = CLOSER[self.take().kind] if self.peek().kind in CLOSER else None
        index = None if self.sees("number") else self.expect("name", "an index such as i").text
        low = (self.expression() if closer else self.script()) if index is None or self.skip("=") else None
        if closer:
            self.expect(closer)
        return index, low

    def upper_limit(self) -> Node:
        self.expect("^", "an upper limit such as ^{n}")
        bracketed = self.peek().kind in CLOSER
        high = self.script()
        if not bracketed and self.peek().kind in ("+", "-"):
            raise self.ambiguous("^{n-1} x_i", "^{n} (-x_i)")
        return high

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


def _subscript(inside: Node, at: int) -> Node:
    """One coordinate or a run of them, counted from 1."""
    return Node("slice", at, inside.value) if inside.kind in ("slice", "range") else Node("element", at, 1, (inside,))

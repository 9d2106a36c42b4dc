"""Formulas as Wikipedia, LaTeX, MATLAB and R write them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testfuncs
from testfuncs import formula
from testfuncs.language import FormulaError

POINT = X, Y, Z = 0.7, -1.3, 2.1
SQUARES = X**2 + Y**2 + Z**2
CHAIN = (Y - X**2) ** 2 + (Z - Y**2) ** 2
MEANINGS = {
    X**2 + 3 * math.cos(Y) * Z: [
        r"{\displaystyle f(x,y,z)=x^{2}+3z\cos y}",
        r"{\textstyle x^{2}+3z\cos y.}",
        r"{\displaystyle x^{2}+3z\cos y\,,} ",
        r"f ( x , y , z ) = x 2 + 3 z cos ⁡ y {\displaystyle f(x,y,z)=x^{2}+3z\cos y}",
        r"<math>x^2 + 3z \cos y</math>",
        r"{\displaystyle x^2} + {\displaystyle 3z\cos y}",
        r"\[ x^2 + 3z\cos y. \]",
        r"\(x^2 + 3z\cos y\).",
        r"$$x^2 + 3z \operatorname{cos}(y).$$",
        r"\begin{equation} f\left(x, y, z\right) = x^2 + 3z\cos y, \label{eq:f} \end{equation}",
        r"{\displaystyle {\begin{aligned}f(x,y,z)={}&x^{2}\\&{}+3z\cos y\end{aligned}}}",
        r"g(r, \theta, h) = r^2 + 3 h \cos\theta",
        "@(a, b, c) a.^2 + 3*cos(b).*c;",
        "f = @(x) x(1)^2 + ...\n 3*cos(x(2))*x(end);  % a test",
        "@(x) x(:,1).^2 + 3*cos(x(:,2)).*x(:,3)",
        "function y = f(x)\n  y = x(1)^2 + 3*cos(x(2))*x(3);\nend",
        "function(x) x[1]^2 + 3*cos(x[2])*x[3]",
        "f <- function(p) {\n  return(p[1]^2 + 3*cos(p[[2]])*p[length(p)])  # a test\n}",
        r"\(x, y, z) x^2 + 3*cos(y)*z",
        "f = lambda x: x[0]**2 + 3*np.cos(x[1])*x[2]",
    ],
    SQUARES: [
        r"f(\mathbf{x}) = \sum_{i=1}^{d} x_i^2",
        r"f({\boldsymbol {x}})=\sum _{m=1}^{D}x_{m}^{2}",
        r"f(\vec x) = \sum_{n=1}^{d} \mathbf{x}_n^2",
        r"f_{\text{sphere}}({\bf x}) = \sum_1^n x_i^2",
        r"F_{12}(\bm{v}) = \sum_{1}^{N} v_k^2",
        r"f_\mathrm{a}(x) = \sum^{n}_{i=1} x_i^2",
        "f₁(x₁, …, xₙ) = ∑₁ⁿ xᵢ²",
        r"f(x_1, \ldots, x_d) = \sum^d x_j^2",
        r"f(x_{1}\cdots x_{n})=\sum x_i^2",
        r"f(\mathbf {x} )=f(x_{1},x_{2},\dots ,x_{N})=\sum _{i=1}^{N}x_i^2",
        "y = f(x1, ..., x3) = x1^2 + x2^2 + x_d^2",
        "d mean(x^2)",
        "@(x) numel(x) * mean(x(:).^2)",
        "sum(x(1:2).^2) + x(end)^2",
        "function(x) sum(x^2)",
    ],
    CHAIN: [
        "sum((x(2:end) - x(1:end-1).^2).^2)",
        "@(x) sum((x(2:n) - x(1:length(x)-1).^2).^2)",
        "(x(end-1) - x(1)^2)^2 + (x(d) - x(d-1)^2)^2",
        "function(x) sum((x[-1] - x[-length(x)]^2)^2)",
        "function(x) sum((x[2:d] - x[1:(d-1)]^2)^2)",
        r"\sum_1^{d-1} (x_{i+1} - x_i^2)^2",
    ],
    X + 2 * Y + 3 * Z: ["@(x) sum((1:numel(x)) .* x)", "function(x) sum(x * sqrt(1:length(x))^2)"],
    -(1.3 ** (1 / 3)): [r"\sqrt[3]{y}", r"{\sqrt[{3}]{y}}", r"\sqrt[n]{x_2}", "nthroot(y, 3)"],
    -(1.3**0.2): [r"\sqrt[5]{y}"],
    Z**0.25: [r"\sqrt[4]{z}", r"\sqrt[2]{\sqrt{z}}"],
}


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in MEANINGS.items() for text in texts])
def test_a_pasted_formula_means_what_it_meant_at_its_source(text, value):
    f = formula(text, 3)
    assert f(POINT) == pytest.approx(value, rel=1e-13)
    assert "the " not in f.latex


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "ackley",
            r"{\displaystyle f(x,y)=-20\exp \left[-0.2{\sqrt {0.5\left(x^{2}+y^{2}\right)}}\right]"
            r"-\exp \left[0.5\left(\cos 2\pi x+\cos 2\pi y\right)\right]+e+20}",
        ),
        (
            "rosenbrock",
            r"{\displaystyle f({\boldsymbol {x}})=\sum _{i=1}^{n-1}\left[100\left(x_{i+1}-x_{i}^{2}\right)^{2}"
            r"+\left(1-x_{i}\right)^{2}\right]}",
        ),
        ("rastrigin", r"f(\mathbf{x}) = 10d + \sum_{i=1}^{d} \left[x_i^2 - 10\cos(2\pi x_i)\right]."),
        ("griewank", "@(x) 1 + sum(x.^2)/4000 - prod(cos(x./sqrt(1:length(x))))"),
        ("rosenbrock", "fr <- function(x) 100 * (x[2] - x[1] * x[1])^2 + (1 - x[1])^2"),
    ],
)
def test_a_pasted_test_function_is_the_catalogues(name, text):
    problem, points = testfuncs.get(name, 2), np.random.default_rng(0).uniform(-4, 4, (20, 2))
    np.testing.assert_allclose(formula(text)(points), problem(points), rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x[1] + x[-1]", Y + Z),
        ("f(d, length, end) = d + 2 length + end", X + 2 * Y + Z),
        ("sum(d, 1, 2, x_d)", X + Y),
        ("function(a, b, c) = a % 0.5", X % 0.5),
        ("sin e + x^y^2", math.sin(math.e) + X ** (Y**2)),
        ("sinx(1)", math.sin(X)),
    ],
)
def test_the_words_of_other_languages_keep_their_own_meaning_elsewhere(text, value):
    assert formula(text, 3)(POINT) == pytest.approx(value)


# The ¶ marks where the error must point.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        *[(text, r"did you mean sin\?") for text in ("¶sinn(x)", "1 + ¶sine(x)", "¶Sine (x)", "¶sine x", "¶sinus(x)")],
        ("¶cosine(x)", r"did you mean cos\?"),
        ("¶tangent(x)", r"did you mean tan\?"),
        ("¶lnn(x)", r"did you mean ln\?"),
        ("¶minn(x, y)", r"did you mean min\?"),
        ("x^2 ¶= y", "expected an operator"),
        ("sinx¶(y)", "ambiguous"),
        ("x^2 + ¶d", "unknown name 'd'"),
        ("x1 ¶dx", "unknown name"),
        ("x1 + ¶end", "last subscript"),
        ("@(x) x^¶2^3", "MATLAB reads"),
        ("sum(x(1:2¶:end))", "no step"),
        ("sum(x(¶0:2))", "counts from 1"),
        ("¶x(2:end)", "inside a sum"),
        ("¶sum(x(2:end) - x)", "differ in length"),
        ("function(x) sum(x[1:n¶-1])", "ambiguous"),
        ("function(x) sum(x[-¶2])", "first or the last"),
        ("function(x) ¶x[0]", "outside 1 to"),
        (r"f(¶a, \ldots, z) = a", "write the variables"),
        (r"¶\sum_1^n x_i x_j", "unclear"),
        (r"\sqrt[¶x]", "ambiguous"),
        (r"{\displaystyle f(\mathbf {x} )=x_{1}+¶Ax_{2}}", "unknown name"),
        (r"y = x ¶3 {\displaystyle y=x^{2}}", "expected an operator"),
    ],
)
def test_a_fault_in_a_pasted_formula_is_named_and_placed(marked, message):
    with pytest.raises(FormulaError, match=message) as caught:
        formula(marked.replace("¶", ""))
    assert caught.value.position == marked.index("¶")


HEADS = ["", "@(x)", "function(x)", r"{\displaystyle ", r"\[", r"f(x_1,\dots,x_n)=", r"f_{a}(\mathbf{x})="]
PIECES = r"x x( x[ d n end length(x) 1 2 : ( ) [ ] { } - ^ _ . , ; % # \] \sum \sqrt[ sum( sine nthroot( i"


@settings(max_examples=400)
@given(st.sampled_from(HEADS), st.lists(st.sampled_from([" ", *PIECES.split()]), max_size=9).map("".join))
def test_any_pasted_text_gives_a_function_or_a_placed_error(head, body):
    try:
        f = formula(head + body)
    except FormulaError as error:
        position = error.position
    else:
        position = 0
        assert isinstance(f(np.ones(f.n)), float)
    assert 0 <= position <= len(head + body)

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testfuncs
from testfuncs import formula
from testfuncs.catalogue import dimensions
from testfuncs.language import FormulaError

POINT = X, Y, Z = 0.7, -1.3, 2.1
SQUARES = X**2 + Y**2 + Z**2
CHAIN = (Y - X**2) ** 2 + (Z - Y**2) ** 2
UNARY = "neg abs sqrt cbrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh floor ceil sign"
BINARY = "add sub mul div pow min max mod atan2"

# Spellings are separated by semicolons.
SPELLINGS = [
    (X**2, "x^2; x**2; x²; X^2; x.^2; pow(x, 2); x x; x^{2}; np.square(x); x1^2; x_1^2; x_{1}^2; x[0]^2; x₁²; x(1)^2"),
    (2 * X, r"2x; 2 x; 2*x; 2×x; 2·x; 2(x); (2)(x); x÷0.5; x/.5; 2.x; $2 \cdot x$; \frac{4x}{2}; y = 2x; f = 2x; +2x"),
    (X * Y * Z, "x y z; xyz; x*yz; x1x2x3; x_1x_2x_3; x[0]x[1]x[-1]; prod(x); Π x_i; prod(i, 1, 3, x_i)"),
    (X * (Y + 1), r"x(y + 1); x*[y + 1]; x\left(y + 1\right)"),
    (X**2 * Y, "x^2y; x²y; x^2 y; x^2(y); 𝑥²𝑦; ｘ＾２＊ｙ"),
    (-(X**2), "-x^2; −x²; –x**2"),
    (X ** (2**3), "x^2^3; x**2**3"),
    (2**-X * Y, "2^-x*y; 2^-x y; 2^(-x)y"),
    (X / 2 * Y, "x/2*y; (x/2)y; x y/2"),
    (X - Y - Z, "x - y - z; x + -y - z"),
    (1e-3 * X, "1e-3x; 1E-3 x; 1e−3x; x*10⁻³"),
    (2 * math.e - X, "2e-x; 2E - x"),
    (math.sin(X), r"Sin(x); SIN x; sinx; np.sin(x); math.sin(x); \sin{x}; Sin[x]; 1/csc x"),
    (math.sin(X) ** 2, "sin^2(x); sin(x)^2; sin²x; sin^2 x; sin^{2}(x)"),
    (math.sin(X**2), "sin x^2"),
    (math.sin(X) * math.cos(Y) + 1, "sin x cos y + 1; sinxcosy + 1; sin x * cos y + 1"),
    (math.cos(2 * math.pi * X), r"cos(2pi x); cos 2πx; cos(2pix); cos(2*np.pi*x); \cos(2\pi x); cos(2 PI x)"),
    (math.log(X), "ln(x); log(x); ln x; ln|x|; log_e(x); log2(x) ln(2); log10(x) ln(10); log_3(x) ln(3)"),
    (X * math.exp(-(Y**2)), "x e^(-y^2); xe^-y^2; x exp(-y²); xe^{-y^2}"),
    (math.hypot(X, Y), r"√(x²+y²); sqrt(x^2+y^2); hypot(x, y); \sqrt{x^2+y^2}; norm(x[:2])"),
    (abs(abs(Y) - 2), "||y| - 2|; |2 - |y||; abs(|y| - 2); |(|y| - 2)|"),
    (abs(X - 2 * abs(Y)), "|x - 2|y||"),
    (abs(X) - 2 * abs(Y), "|x| - 2|y|; |x|-2|-y|"),
    (abs(X * Y), "|x||y|; |x| |y|; |xy|"),
    (Y % 1, "y % 1; mod(y, 1); y - floor(y)"),
    (Z, "max(x, y, z); max(x); max(|x_i|); np.maximum(x, z); x_n; x[n-1]"),
    (Y - X, "f(x,y,z) = y - x; f(y, x, z) = x - y; g(a,b,c)=b-a; lambda v: v[1] - v[0]; f(x1, x2, x3) = x_2 - x1"),
    (X * Y + Z, "f(a, b, c) = ab + c; f(rate, θ, n_max) := rate θ + n_max; f(x, n, e) = xn + e"),
    (SQUARES, "sum(x_i^2); sum(x^2); sum(xi^2); sum(x[i]^2); np.sum(x**2); Σ x_i²; ∑xᵢ²; Σ(x_i)^2; sum x_i^2"),
    (SQUARES, r"sum(i, 1, n, x_i^2); sum(m, 1, N, x_m^2); sum_i x_i^2; sum_{i=1}^n x_i^2; \sum_{k=1}^{3} x_k^2"),
    (SQUARES, "sum(x[i]^2 for i in range(n)); sum([v*v for v in x]); f(x) = norm(x)^2; len(x) mean(x^2)"),
    (SQUARES + 1, "sum_{i=1}^{n} x_i^2 + 1; sum(x^2) + 1; sum(x^2 + 1/n)"),
    ((X + Y + Z) ** 2, "sum(x)^2; sum(x_i sum(x_j)); sum_i sum_j x_i x_j; sum(x sum(x)); sum(x_i sum(x_i))"),
    (X + 2 * Y + 3 * Z, "sum(i x_i); sum(ix_i); sum(i*x); sum(i, 1, n, sum(j, i, n, x_j))"),
    (CHAIN, "sum_{i=1}^{n-1} (x_{i+1} - x_i^2)^2; sum((x[1:] - x[:-1]**2)**2); sum(i, 1, n-1, (x(i+1) - x(i)^2)^2)"),
    (CHAIN, "sum((x[i] - x[i-1]^2)^2 for i in range(1, len(x))); sum_(i=2)^(n) (x_i - x_(i-1)^2)^2"),
    (np.var(POINT), "mean((x - mean(x))^2)"),
]


@pytest.mark.parametrize(("text", "value"), [(t.strip(), value) for value, ts in SPELLINGS for t in ts.split(";")])
def test_spellings_mean_what_people_mean(text, value):
    assert formula(text, 3)(POINT) == pytest.approx(value, rel=1e-13)


# The @ marks where the error must point.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        *[(text, "ambiguous") for text in ("1/2@x", "x/2@(y+1)", "e^2@x", "e^x@y", "sin x @y", "sin x@/2", "√2@x")],
        *[(text, "ambiguous") for text in ("@|x|y|z|", "@||x||", "x[0] + @x1", "x1 + @y", "sum(x^2) + @x")],
        *[(text, "ambiguous") for text in ("sum (x-1)@^2", "sum_{i=1}^n@-1 x_i", "f(a, x) = @asinx")],
        ("sin^{@-1}(x)", "ambiguous"),
        ("sin^@-1(x)", "ambiguous"),
        ("x + y@[0]", "no subscript"),
        ("f(x, y) = x@[0]", "no subscript"),
        ("@", "expected a number"),
        ("x + @* y", "expected a number"),
        ("(x + 1@", r"expected '\)'"),
        ("x + 1@)", "expected an operator"),
        ("(x + 1)@2", "expected an operator"),
        ("1@,5x", "decimals take a point"),
        ("@|x + 1", "do not pair up"),
        ("2 + @sqr(x)", "did you mean sqrt"),
        ("@a + b", r"f\(a, b\) ="),
        ("@y2", "unknown name"),
        ("@log2x", "unknown name"),
        ("x@!", "not part of"),
        ("@log(x, 2)", "log_3"),
        ("@atan2(x)", "two arguments"),
        ("@x0 + x1", "x1 is the first"),
        ("x_{@x1}", "whole number"),
        ("x_{@1.5}", "whole number"),
        ("sum(@x_{i+1} - x_i)", "subscript 3 is outside 1 to 2"),
        ("Σ x_i^2 - cos(x_@i)", "outside any sum"),
        ("@sum(x_i x_j)", "unclear"),
        ("sum(i, 1, n, @x^2)", "write x_i"),
        ("@sum(x[1:] - x)", "differ in length"),
        ("f(a, b) = a + @x", "not one of the declared"),
        ("f(@a, A) = a", "same name"),
        ("y = x + @y", "both sides"),
        ("@1e999", "too large"),
        ("@x_5000", "outside 1 to 1000"),
        ("@sum(i, 1, 10^300, x1)", "at most 100,000 parts"),
        ("sum(i, 1, @9^9^9^9, x1)", "whole number"),
        pytest.param("(" * 40 + "@" + "(" * 2000 + "x", "at most 40 deep", id="brackets"),
        pytest.param("-" * 40 + "@" + "-" * 2000 + "x", "at most 40 deep", id="signs"),
        pytest.param("x+" * 5000 + "@x", "at most 10,000 characters", id="length"),
        ("__@import__('os')", "unknown name"),
        ("x@.real", "not part of"),
        ("f(k, m) = m + @kk", "did you mean k, or the product k k"),
        ("f(rate, b) = @ratee^2 + b", "did you mean rate"),
        ("sum(k, 1, 3, @kk x)", "unknown name 'kk'"),
    ],
)
def test_a_fault_is_named_and_placed(marked, message):
    with pytest.raises(FormulaError, match=message) as caught:
        formula(marked.replace("@", ""))
    assert caught.value.position == marked.index("@")
    assert f"character {marked.index('@') + 1} " in str(pickle.loads(pickle.dumps(caught.value)))


def test_nested_sums_are_refused_by_their_total_size():
    with pytest.raises(FormulaError, match="at most 100,000 parts"):
        formula("sum(i, 1, 9000, sum(j, 1, 9000, i j x1))")


@pytest.mark.parametrize(
    ("text", "n", "variables"),
    [
        ("x^2", None, "x"),
        ("y", None, "x y"),
        ("x", 4, "x y z x4"),
        ("x3", None, "x1 x2 x3"),
        ("x[1]", None, "x[0] x[1]"),
        ("sum(x^2)", None, "x1 x2"),
        ("sum(x^2) + x3", None, "x1 x2 x3"),
        ("sum(i, 1, 4, x_i)", None, "x1 x2 x3 x4"),
        ("f(T, b) = t", None, "T b"),
        ("f(v) = sum(v)", 3, "v1 v2 v3"),
    ],
)
def test_the_dimension_and_the_axis_names_come_from_the_text(text, n, variables):
    f = formula(text, n)
    assert (f.n, f.variables) == (len(variables.split()), tuple(variables.split()))


@pytest.mark.parametrize(
    ("text", "n", "message"),
    [("z", 2, "but n = 2"), ("f(a, b) = a", 3, "but n = 3"), ("x3", 2, "outside 1 to 2"), ("x", 0, "1 to 1,000")],
)
def test_a_dimension_that_does_not_fit_is_refused(text, n, message):
    with pytest.raises(ValueError, match=message):
        formula(text, n)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-x^2 + 2y", r"-x^{2} + 2 \, y"),
        ("(-x)^2", r"\left(-x\right)^{2}"),
        ("x - (y - 1)", r"x - \left(y - 1\right)"),
        ("x/2*y", r"\frac{x}{2} \, y"),
        ("log x^2", r"\ln\left(x^{2}\right)"),
        ("sum(x)^2", r"\left(\sum_{i=1}^{n} x_{i}\right)^{2}"),
        ("sum(x + 1)", r"\sum_{i=1}^{n} \left(x_{i} + 1\right)"),
        ("sum(x[i] for i in range(n))", r"\sum_{i=0}^{n - 1} x[i]"),
        ("f(alpha, k_p) = |alpha| k_p", r"\left|\alpha\right| \, \mathit{k\_p}"),
    ],
)
def test_the_typeset_form_shows_the_reading(text, latex):
    assert formula(text).latex == latex


@pytest.mark.parametrize(
    ("name", "n"),
    sorted(
        {(name, dimensions(name)[1] or max(n, dimensions(name)[0])) for name in testfuncs.names() for n in (1, 7, 100)}
    ),
)
def test_every_catalogue_formula_is_its_function(name, n):
    problem = testfuncs.get(name, n)
    points = np.random.default_rng(0).uniform(*np.transpose(problem.bounds), (200, n))
    points = np.vstack([points, problem.minimisers, problem.x_min + points / 100])
    np.testing.assert_allclose(formula(problem.formula, n)(points), problem(points), rtol=1e-10, atol=1e-9)


def test_domain_errors_and_overflow_are_quiet():
    assert formula("9^9^9^9")([0]) == formula("1/x")([0]) == math.inf
    assert np.isnan(formula("max(1, sqrt(x))")([[-1], [-2]])).all()
    assert formula("3", 2)(np.zeros((4, 2))).tolist() == [3] * 4


def test_a_long_flat_formula_takes_a_large_batch():
    points = np.arange(3000.0)[:, None]
    np.testing.assert_array_equal(formula("x" + "+x" * 4999)(points), 5000 * points[:, 0])


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y", "pi", "(x-y)"]) | st.sampled_from(["x/x*2", "x/x/2", "3.5"]),
    lambda inner: (
        st.builds("{}({})".format, st.sampled_from(["-", *UNARY.split()[1:]]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["pow", "minimum", "maximum", "mod", "atan2"]), inner, inner)
        | st.builds("{} {} {}".format, inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner)
    ),
    max_leaves=10,
)


@settings(max_examples=200)
@given(EXPRESSIONS)
def test_python_syntax_means_what_it_means_in_python(text):
    points = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    names = vars(np) | {"x": points[:, 0], "y": points[:, 1], "pi": np.float64(np.pi), "c": np.float64(3.5)}
    with np.errstate(all="ignore"):
        expected = np.broadcast_to(eval(text.replace("3.5", "c"), names), 20)
    f = pickle.loads(pickle.dumps(formula(text, 2)))
    np.testing.assert_allclose(f(points), expected, rtol=1e-7, atol=1e-12)
    np.testing.assert_array_equal(f(points), [f(point) for point in points])


@given(EXPRESSIONS)
def test_a_program_is_plain_json_that_only_looks_back(text):
    for place, (op, *operands) in enumerate(json.loads(json.dumps(formula(text, 2).program, allow_nan=False))):
        if op not in ("const", "var"):
            assert op in (UNARY if len(operands) == 1 else BINARY).split()
            assert all(0 <= operand < place for operand in operands)


PIECES = r"x y i n e 1 2.5 ( ) [ ] { } | + - * / ^ _ , : = ² ₁ Σ √ sum( sin log max( for in range( len \frac x[ f(x)="


@settings(max_examples=500)
@given(st.lists(st.sampled_from([" ", *PIECES.split()]), max_size=10).map("".join) | st.text(max_size=10))
def test_any_text_gives_a_function_or_a_placed_error(text):
    try:
        f = formula(text)
    except FormulaError as error:
        position = error.position
    else:
        position = 0
        assert isinstance(f(np.ones(f.n)), float)
    assert 0 <= position <= len(text)


def test_a_line_of_matlab_may_keep_its_semicolon():
    assert formula("f = x(1)^2 + x(2); ")([3, 1]) == 10

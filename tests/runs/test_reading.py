import contextlib
import io
from dataclasses import replace
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.runs.contest import over_seeds, read_entrant
from abcd.runs.outcome import outcome_of
from abcd.runs.reading import UNNAMED, Reading, read_form
from abcd.runs.spec import RunSpec, spec_of
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record
from abcd.trace.reproduce import python_lines

SPECS = [
    UNNAMED,
    RunSpec("rosenbrock", 3, settings={"sqp": 4, "T1": "never", "eps": 1e-17}, x0=(-1.0, 2.5, 0.1), max_evals=500),
    RunSpec("branin", method="direct-l", bounds=((0.0, 1e22), (1 / 3, 1 / 3)), max_evals=50),
    RunSpec("hartman-3", 3, "mcs", target=1e-3),
    *(RunSpec("branin", method=name, max_evals=80) for name in ("direct-rev", "direct-gl", "plor")),
    RunSpec("two-sines", 1, "shubert", {"K": 4.5}),
    RunSpec(formula="f(a, b) = |a| + b^2\n+ 1", method="soo", max_evals=99),
    RunSpec(formula="sum(x_i^2)", n=5, method="abcd-plus", seed=2**40, max_evals=300),
    RunSpec("gomez", method="direct-rev", max_evals=60, constraints=("x <= 0.5",), equality_tol=0.01),
    RunSpec("branin", maximize=True, max_evals=60, bounds=(abcd.Log(0.01, 10), (0.0, 15.0))),
    RunSpec(
        formula="k / rate",
        method="direct-rev",
        bounds=(abcd.Log(1e-3, 1), abcd.Int(1, 8)),
        names=("rate", "k"),
        max_evals=60,
    ),
]


def read(query):
    return Reading(dict(parse_qsl(query)))


@pytest.mark.parametrize("spec", SPECS)
def test_a_link_a_trace_and_the_python_lines_all_give_the_same_run(spec):
    trace, link = spec.record(), read(spec.query)
    assert not link.messages
    assert link.spec.record().events == spec_of(trace).record().events == trace.events
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(python_lines(trace), names)
    assert names["trace"].events == trace.events


def test_a_trace_that_the_app_cannot_make_again_names_no_run():
    problem = testfuncs.get("sphere", 2)
    usual = abcd.record(problem, problem.bounds, "direct", max_evals=20)
    others = [
        abcd.record(problem, problem.bounds, "direct", select=lambda boxes: [0], max_evals=20),
        abcd.record(problem, problem.bounds, "sqp", jac=lambda x: 2 * x, max_evals=20),
    ]
    for change in ({"method": "later"}, {"settings": {**usual.started.settings, "later": 1}}):
        others.append(Record([replace(usual.started, **change), *usual.events[1:]], usual.subject))
    assert spec_of(usual)
    assert [spec_of(trace) for trace in others] == [None] * 4


def test_the_link_of_the_first_release_means_what_it_says():
    problem = testfuncs.get("rosenbrock", 2)
    expected = abcd.record(problem, problem.bounds, "abcd", seed=0, max_evals=4000)
    assert read("function=rosenbrock&n=2&method=abcd&seed=0").spec.record().events == expected.events
    assert read("embed=true&utm_source=mail").spec == UNNAMED


@pytest.mark.parametrize(
    ("query", "cause", "kept"),
    [
        ("function=rosenbrok&seed=3", "did you mean rosenbrock", RunSpec("goldstein-price", seed=3)),
        ("function=branin&n=7", "only for n = 2", RunSpec("branin")),
        ("function=sphere&n=101", "from 1 to 100", RunSpec("sphere")),
        ("function=sphere&n=100&max_evals=200000", "at most 40,000", RunSpec("sphere", 100)),
        ("function=sphere&method=shubert", "one variable", RunSpec("sphere")),
        ("function=sphere&x0=99,0&T1=5", "outside", RunSpec("sphere", settings={"T1": 5})),
        ("function=sphere&bounds=1:0", "revers", RunSpec("sphere")),
        ("function=sphere&bounds=0:1,0:1,0:1", "3 pairs", RunSpec("sphere")),
        ("function=sphere&eps=nan", "eps must be", RunSpec("sphere")),
        ("function=sphere&workers=9", "It is ignored", RunSpec("sphere")),
        ("formula=x&target=1e-4", "known minimum", RunSpec(formula="x", n=1)),
        ("formula=x%2B", "character 3", RunSpec("goldstein-price")),
        ("formula=x500", "from 1 to 100", RunSpec("goldstein-price")),
    ],
)
def test_a_bad_parameter_gets_a_message_and_the_default(query, cause, kept):
    link = read(query)
    assert cause in " ".join(link.messages)
    assert link.spec == kept


@pytest.mark.parametrize(
    "box", ["-1:2,-1:2,-1:2", "[-1, 2] x [-1, 2] x [-1, 2]", "(−1,2); (−1,2); (−1,2)", "-1..2 -1..2 -1 to 2"]
)
def test_a_box_gives_a_formula_its_dimension(box):
    assert Reading({"formula": "sum(x_i^2)", "bounds": box}).spec.box == ((-1, 2),) * 3


NAMES = ["function", "formula", "n", "bounds", "method", "seed", "max_evals", "x0", "target", "m1", "q", "K", "eps"]
WORDS = st.sampled_from([*METHODS, "powell", "x y", "3", "-1", "1e400", "0:1", "1,1", "", "9" * 5000]) | st.text(
    max_size=8
)


@given(st.dictionaries(st.sampled_from(NAMES) | st.text(max_size=3), WORDS, max_size=6))
def test_any_link_names_a_run_within_the_limits(parameters):
    started = Reading(parameters).spec.run().started
    assert len(started.bounds) <= 100
    assert started.max_evals <= 200_000


@pytest.mark.parametrize(
    "query", ["function=rosenbrok", "formula=", "formula=x%2B&bounds=0:1,0:1,0:1", "function=sphere&method=shubert&K=3"]
)
def test_a_link_whose_function_or_method_cannot_run_is_refused_for_that_alone(query):
    link = Reading(dict(parse_qsl(query, keep_blank_values=True)))
    assert (bool(link.refusal), len(link.messages)) == (True, 1)
    assert "default" not in link.messages[0]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("formula", " ", "is empty"),
        ("bounds", "0,5:1,5", "a point for decimals"),
        ("bounds", "-1,5..2,5", "a point for decimals"),
        ("bounds", "0:1:2:3", "LOW:HIGH"),
        ("max_evals", "1.000", "ambiguous"),
        ("max_evals", "1,5", "whole number"),
        ("block_evals", "2.000", "ambiguous"),
        ("method", "shubert", "one variable"),
    ],
)
def test_a_form_with_a_fault_gives_no_run(name, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_form({"formula": "x y", name: text})


@pytest.mark.parametrize("text", ["12000", "12,000", "12 000", "12'000", "12_000", "1.2e4", "12000.0"])
def test_a_count_may_have_its_thousands_marked(text):
    assert read_form({"formula": "x y", "max_evals": text}).max_evals == 12_000


def test_a_costly_formula_gets_a_smaller_budget():
    link = Reading({"formula": "sum(k, 1, 9000, sin(k x + y))", "max_evals": "200000"})
    assert "max_evals may be at most" in link.messages[0]


def test_an_entrant_is_measured_as_the_library_runs_it():
    spec = read_entrant(RunSpec("branin", max_evals=400), "DIRECT  eps = 0.01")
    outcome, trace = outcome_of(spec, spec.record()), spec.record()
    assert spec.settings == {"eps": 0.01}
    assert outcome.best_at(range(1, 401)).tolist() == trace.best_so_far.tolist()
    assert outcome.solved_at == (trace.f - spec.f_min < 1e-4).argmax() + 1
    assert len(over_seeds(spec, 5)) == 1
    with pytest.raises(ValueError, match="name=value"):
        read_entrant(spec, "direct 0.01")

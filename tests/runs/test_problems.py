"""Links and forms that name variables, scales, integers, constraints and a direction."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.explorer import standings
from abcd.explorer.host import Host
from abcd.explorer.making import measure
from abcd.explorer.result import result_table
from abcd.explorer.work import finish
from abcd.runs.contest import over_suite
from abcd.runs.contest_link import read_contest
from abcd.runs.reading import Reading, read_form
from abcd.runs.spec import RunSpec
from abcd.runs.variables import box_text, read_variables
from testfuncs.catalogue import CONSTRAINED

POSITIVE = st.floats(1e-300, 1e300)
RANGES = st.one_of(
    st.tuples(st.floats(-1e300, 0), POSITIVE),
    st.tuples(POSITIVE, POSITIVE).map(lambda ends: abcd.Log(*sorted(ends))),
    st.tuples(st.integers(-99, 0), st.integers(0, 99)).map(lambda ends: abcd.Int(*ends)),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from(["rate", "k", "log_k", "print", "int", "x", "to", "α"]), RANGES, min_size=1))
def test_a_box_reads_back_with_its_names_and_kinds(box):
    assert repr(read_variables(box_text([*box.values()], [*box]))) == repr(box)
    unnamed = read_variables(box_text([*box.values()]))
    assert repr(unnamed * (len(box) // len(unnamed))) == repr([*box.values()])


def test_names_in_the_box_declare_a_formulas_variables_or_find_them():
    typed = {"bounds": "k = int 1:8, rate = log 1e-3:1", "max_evals": "200", "maximize": "true"}
    for formula, order in [("k / rate", ("k", "rate")), ("f(rate, k) = k / rate", ("rate", "k"))]:
        trace = read_form({"formula": formula, **typed, "method": "direct-rev"}).record()
        k, rate = (trace.x[:, order.index(name)] for name in ("k", "rate"))
        assert trace.variables == order
        assert set(k) <= set(range(1, 9))
        assert rate[0] == pytest.approx(10**-1.5)
        assert trace.result.fun == max(k / rate) > 7000


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"bounds": "a=0:1, b=0:1", "formula": "f(p, q) = p q"}, "names a, b, but the variables are p, q"),
        ({"bounds": "a=0:1", "formula": "a + zeta"}, "character 5"),
        ({"bounds": "a=log 0:1", "formula": "a"}, "above 0"),
        ({"bounds": "sin=0:1", "formula": "x"}, "cannot be the name"),
        ({"bounds": "x=u|v"}, "not a choice"),
        ({"bounds": "int 0.5:3"}, "whole numbers"),
        ({"bounds": "int 0:3", "method": "soo"}, "soo takes no Int"),
        ({"constraints": "x <= 1", "method": "direct"}, "direct takes no constraints"),
        ({"constraints": "x <= 1; x + 1"}, "'x \\+ 1'.*needs <="),
        ({"constraints": "sum(i, 1, 2000, sin(i x)) <= 1"}, "at most 2,000 operations"),
        ({"constraints": "x <= 1;" * 21}, "at most 20"),
        ({"maximize": "perhaps"}, "1 or 0"),
    ],
)
def test_a_fault_in_the_problem_is_named(typed, cause):
    with pytest.raises(ValueError, match=cause):
        read_form({"formula": "x^2", **typed})


@pytest.mark.parametrize("wrong", [{"constraints": "x <"}, {"method": "direct"}])
def test_a_link_never_runs_without_its_constraints(wrong):
    assert Reading({"function": "gomez", **wrong}).refusal


@pytest.mark.parametrize("name", CONSTRAINED)
def test_the_twelve_run_with_their_constraints_and_integers(name):
    problem, link = testfuncs.get(name), Reading({"function": name, "max_evals": "60"})
    expected = abcd.record(problem, problem.bounds, link.spec.method, constraints=problem.constraints, max_evals=60)
    assert not link.messages
    assert link.spec.record().events == expected.events
    assert link.spec.f_min == problem.f_min


def test_compare_counts_only_feasible_points_and_keeps_the_direction():
    spec = read_form(
        {
            "formula": "x + y",
            "constraints": "x^2 + y^2 <= 1",
            "maximize": "1",
            "method": "direct-rev",
            "max_evals": "400",
        }
    )
    outcome, trace = finish(measure(Host(), spec, "")), spec.record()
    feasible = (trace.x**2).sum(axis=1) <= 1
    assert -outcome.best == trace.f[feasible].max() < np.sqrt(2) < trace.f.max()
    assert standings.seeds_table([[outcome]]).rows[-1][1].text.startswith(f"{-outcome.best:.5g}"[:-1])

    (crescent,) = [one for one in over_suite(spec, "constrained", 1) if one.function == "g06"]
    assert standings.suite_table([[finish(measure(Host(), crescent, ""))]]).rows[-1][1].text == "none feasible"


def test_compare_enters_methods_that_can_run_the_problem_and_says_why_others_cannot():
    link = Reading({"function": "gomez"})
    assert read_contest(link, []).texts == ["abcd-plus", "direct-rev", "sqp"]
    assert [one.method for one in read_contest(link, ["direct-rev", "soo"]).entrants] == ["direct-rev"]
    assert link.messages[0].startswith("SOO is left out: soo takes no constraints")


def test_the_table_of_minima_has_each_of_branins_three():
    table = result_table(RunSpec("branin", method="abcd-plus", max_evals=1500).record())
    assert table.head == ["f", "times reached", "x1", "x2"]
    assert {round(float(row[2].replace("−", "-")), 3) for row in table.rows[:3]} == {3.142, -3.142, 9.425}
    assert "times reached" not in result_table(RunSpec("branin", method="direct", max_evals=50).record()).head

"""What each step's sentence says, held to the run's own numbers."""

import re

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.solvers.registry import METHODS
from abcd.views.narration.numbers import written
from abcd.views.scene.build import build_scene

NUMBER = r"(-?[\d.]*\d(?:e[-+]\d+)?)"


def told(name, method, n=None, **options):
    problem = testfuncs.get(name, n)
    trace = abcd.record(problem, problem.bounds, method, **{"max_evals": 900, **options})
    return trace, list(zip(trace.events, build_scene(trace)["steps"]["sentence"], strict=True))


def number(pattern, sentence):
    return float(re.search(pattern.replace("#", NUMBER), re.sub(r"(?<=\d),(?=\d{3})", "", sentence))[1])


@pytest.mark.parametrize("method", METHODS)
def test_the_numbers_in_each_sentence_are_the_run_s(method):
    trace, steps = told("levy", method, 1 if method == "shubert" else 2)
    best = np.inf
    for event, sentence in steps:
        match event:
            case ev.Started():
                assert sentence.startswith(METHODS[method].title)
                assert number("up to # evaluations", sentence) == 900
            case ev.Sampled():
                assert number("evaluates # point", sentence) == len(event.f)
                assert ("a new best" in sentence) == (event.f.min() < best)
                best = min(best, event.f.min())
                value = event.f[0] if "no new best" in sentence else best
                assert number("(?:new best,|beats|f =) #", sentence) == pytest.approx(value, rel=1e-6, abs=0)
            case ev.Selected() | ev.Swept():
                assert number("(?:Iteration|Sweep) #", sentence) == event.iteration
                counts = re.findall(r"(?:picks (?:the )?|and )(\d+)", sentence)
                assert (sum(map(int, counts)) or (2 if "two ends" in sentence else 1)) == len(event.picks)
            case ev.SubproblemEnded() if event.decrease:
                assert number("gained #", sentence) == pytest.approx(event.decrease, rel=0.006, abs=0)
                assert number("is now #", sentence) == pytest.approx(event.f, rel=1e-6, abs=0)
            case ev.Stepped():
                assert number("falls by #", sentence) == pytest.approx(event.decrease, rel=0.006, abs=0)
            case ev.Bounded():
                assert number("as low as #", sentence) == pytest.approx(event.bound, rel=1e-6)
            case ev.Switched():
                assert sentence.startswith(event.reason)
                if event.cause == "sqp-finished":
                    gains = [one.decrease for one in trace.events if isinstance(one, ev.Stepped)]
                    assert f"gained {sum(gains):.3g} in {len(gains)} step" in sentence
            case ev.Stopped():
                assert number("Best value: #", sentence) == pytest.approx(trace.f.min(), rel=1e-9, abs=0)
                assert number("after # evaluation", sentence[-40:]) == len(trace.f)


def test_eps_is_blamed_for_just_the_sizes_that_it_rules_out():
    counts = set()
    for event, sentence in told("shubert", "direct-l", eps=0.05)[1]:
        if isinstance(event, ev.Selected):
            found = re.search(r"The (\d* ?)smallest on the hull fails? the ε test", sentence)
            count = int(found[1] or 1) if found else 0
            assert count == len(event.hull) - len(event.picks)
            counts.add(count)
    assert counts >= {0, 1, 2}


def test_a_user_s_rule_is_quoted_and_never_explained_by_the_hull():
    def greedy(boxes):
        return {int(boxes.value.argmin()): "the lowest"}

    for event, sentence in told("branin", "direct", select=greedy, max_evals=60)[1]:
        if isinstance(event, ev.Selected):
            assert sentence.endswith(": the rule “greedy” picks 1 rectangle. Its reason: “the lowest”.")


def test_soo_never_compares_with_a_value_that_is_not_finite():
    scene = build_scene(abcd.record(lambda x: np.nan if x[0] > 0.2 else x[0], [(0, 1)] * 2, "soo", max_evals=200))
    notes = " ".join(scene["leaders"]["note"].values())
    assert "which has no finite value" in notes
    assert not re.search(r"\b(nan|inf)\b", notes)


@pytest.mark.parametrize(
    ("value", "text"), [(1000000.0001234, "1000000.000123"), (1e6, "1000000"), (0.39788735, "0.3978873")]
)
def test_a_value_is_not_passed_off_as_a_round_number(value, text):
    assert written(value, 7) == text


def sentences_of(trace):
    return zip(trace.events, build_scene(trace)["steps"]["sentence"], strict=True)


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "sqp", "mcs", "soo"])
def test_a_run_that_maximises_is_told_in_the_caller_s_sense(method):
    trace = abcd.record(lambda x: 50 - np.sum((x - 0.3) ** 2), [(-1, 2)] * 2, method, max_evals=700, maximize=True)
    for event, sentence in sentences_of(trace):
        if isinstance(event, ev.Sampled) and "new best," in sentence:
            assert float(re.search(r"best, ([\d.]+\d)", sentence)[1]) == pytest.approx(event.f.max())
        assert not re.search(r"minimise|[^−]f falls|lowest f|a decrease", sentence)
        assert "−f" in sentence or not re.search(r"-4\d", sentence)


@pytest.mark.parametrize("method", ["direct-rev", "sqp"])
def test_an_infeasible_point_is_never_called_a_new_best(method):
    problem = testfuncs.get("g06")
    trace = abcd.record(problem, problem.bounds, method, constraints=problem.constraints, max_evals=300)
    x, y = trace.x.T
    violation = np.maximum(100 - (x - 5) ** 2 - (y - 5) ** 2, (x - 6) ** 2 + (y - 5) ** 2 - 82.81).clip(0)
    kinds = set()
    for event, sentence in sentences_of(trace):
        if isinstance(event, ev.Sampled):
            end = event.first + len(event.f)
            if least := re.search(r"least violation is \w+ ([-+e\d.]*\d)", sentence):
                assert float(least[1]) == pytest.approx(violation[:end].min(), rel=0.01, abs=1e-9)
            if best := re.search(r"(?:a new best|first feasible value), ([-\d.]*\d)", sentence):
                assert float(best[1]) == pytest.approx(trace.f[:end][trace.violation[:end] == 0].min())
            kinds |= {bool(least), not best}
        if isinstance(event, ev.Stepped):
            assert ("f rises" in sentence, "feasible point" in sentence) == (event.decrease < 0, not event.violation)
    assert kinds == {False, True}


def test_names_labels_errors_and_earlier_points_are_told():
    def score(p):
        return 1 / (p["depth"] != 2) + p["rate"]

    space = {"loss": abcd.Choice(["l1", "huber", "l2"]), "depth": abcd.Int(1, 9), "rate": abcd.Log(1e-4, 1)}
    first = abcd.record(score, space, "direct-rev", max_evals=9, on_error="skip")
    again = abcd.record(score, space, "direct-rev", max_evals=9, on_error="skip", known=first)
    assert any("1 failed (“ZeroDivisionError: division by zero”)" in text for _, text in sentences_of(first))
    said = [text for _, text in sentences_of(again)]
    assert "takes up 9 points from an earlier run" in said[1]
    assert "reuses its value at no cost" in said[2]

"""What each step's sentence says, held to the run's own numbers."""

import re
from functools import partial

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.api.logs import parse_log
from abcd.core.digits import for_console, short
from abcd.diagnosis.parting import first_parting
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv
from abcd.views.narration.numbers import written
from abcd.views.scene.build import build_scene

NUMBER = r"(-?[\d.]*\d(?:e-?\d+)?)"


def told(name, method, n=None, **options):
    problem = testfuncs.get(name, n)
    trace = abcd.record(problem, problem.bounds, method, **{"max_evals": 900, **options})
    return trace, list(zip(trace.events, build_scene(trace)["steps"]["sentence"], strict=True))


def plain(text):
    return re.sub(r"(?<=\d),(?=\d{3})", "", for_console(text))


def number(pattern, sentence):
    return float(re.search(pattern.replace("#", NUMBER), plain(sentence))[1])


@pytest.mark.parametrize("method", METHODS)
def test_the_numbers_in_each_sentence_are_the_run_s(method):
    trace, steps = told("levy", method, 1 if method == "shubert" else 2)
    best = np.inf
    for event, sentence in steps:
        match event:
            case ev.Started():
                assert sentence.startswith(METHODS[method].title)
                assert number("up to # evaluations", sentence) == 900
            case ev.Sampled(purpose="gradient" | "line", missing=0):  # test_work.py checks their numbers.
                assert sentence.startswith("SQP probes" if event.purpose == "gradient" else "Trial")
                best = min(best, event.f.min())
            case ev.Sampled():
                assert number("evaluates # point", sentence) == len(event.f)
                assert ("a new best" in sentence) == (event.f.min() < best)
                best = min(best, event.f.min())
                value = event.f[0] if "no new best" in sentence else best
                assert number("(?:new best,|beats|f =) #", sentence) == pytest.approx(value, rel=1e-6, abs=0)
            case ev.Selected() | ev.Swept():
                assert number("(?:^I|, i)teration #", sentence) == event.iteration
                counts = re.findall(r"(?:picks (?:the )?|and )(\d+)", sentence)
                assert (sum(map(int, counts)) or (2 if "two ends" in sentence else 1)) == len(event.picks)
            case ev.SubproblemEnded() if event.decrease:
                assert number("gained #", sentence) == pytest.approx(event.decrease, rel=0.006, abs=0)
                assert number("is now #", sentence) == pytest.approx(event.f, rel=1e-6, abs=0)
            case ev.Stepped() if event.move:
                assert number("(?:falls to|stays at) #", sentence) == pytest.approx(best, rel=1e-6, abs=0)
                assert ("falls" in sentence) == (event.decrease > 0)
            case ev.Stepped():
                assert number("falls by #", sentence) == pytest.approx(event.decrease, rel=0.006, abs=0)
                if "% of the way" in sentence:
                    assert number("goes #%", sentence) == pytest.approx(100 * event.length, rel=0.006)
                assert ("goes to the model's" in sentence) == (event.length == 1)
            case ev.Bounded():
                assert number("as low as #", sentence) == pytest.approx(event.bound, rel=1e-6)
            case ev.Switched():
                assert sentence.startswith(event.reason)
                if event.cause == "sqp-finished":
                    gains = [one.decrease for one in trace.events if isinstance(one, ev.Stepped)]
                    assert f"gained {short(sum(gains))} in {len(gains)} step" in sentence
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
    ("value", "text"), [(1000000.0001234, "1,000,000.000123"), (1e6, "1,000,000"), (0.39788735, "0.3978873")]
)
def test_a_value_is_not_passed_off_as_a_round_number(value, text):
    assert written(value, 7) == text


def sentences_of(trace):
    return zip(trace.events, build_scene(trace)["steps"]["sentence"], strict=True)


def hills(x):
    return 5000 + np.sum(np.sin(5 * x) - (x - 2.3) ** 2)


def all_told(trace):
    scene = build_scene(trace)
    findings = [finding[part] for finding in scene["findings"] for part in ("title", "evidence", "advice")]
    accounts = [tiling["epsStart"] + tiling["epsNote"] for tiling in scene["tilings"]]
    return " ".join([*scene["steps"]["sentence"], *scene["leaders"]["note"].values(), *findings, *accounts])


def check_mirrored(maximised, minimised):
    """Every value of `hills` and every coordinate is positive, so a minus sign could only come from −f."""
    signed = r"SQP probes .*?The gradient is \(.*?\)|a step of \(.*?\)"  # test_work.py checks these in both senses.
    texts = [plain(re.sub(signed, "", text)) for text in (maximised, minimised)]
    numbers = [[float(one) for one in re.findall(NUMBER, text)] for text in texts]
    assert numbers[0] == np.abs(numbers[1]).tolist()
    assert min(numbers[1]) < -4000
    minimising = r"[−-]f\b|minim|fmin|\blow(?!er eps)|below(?! the hull)|above the hull|fall|decrease|descent|valley"
    assert not re.findall(minimising, maximised)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_maximises_is_told_in_the_caller_s_sense(method):
    bounds, budget = [(1, 4)] * (1 if method == "shubert" else 2), 3000 if method == "abcd-plus" else 500
    high = abcd.record(hills, bounds, method, max_evals=budget, maximize=True)
    low = abcd.record(lambda x: -hills(x), bounds, method, max_evals=budget)
    check_mirrored(all_told(high), all_told(low))


def test_a_parting_and_a_log_that_maximise_are_told_in_the_caller_s_sense():
    texts = []
    for sign in (1, -1):
        run = partial(abcd.record, lambda x, s=sign: s * hills(x), [(1, 4)] * 2, max_evals=200, maximize=sign > 0)
        log = parse_log(to_csv(run("direct-gl")), "run.csv")
        assert any(isinstance(event, ev.Departed) for event in log.events)
        texts.append(f"{first_parting(run('direct', eps=0), run('direct')).why} {all_told(log)}")
    check_mirrored(*texts)


def test_a_log_s_last_sentence_leaves_how_it_was_read_to_the_diagnosis():
    doubts = []
    scene = build_scene(parse_log(b"a,b,accuracy\n1,2,0.5\n3,1,0.75\n", "run.csv", notes=doubts))
    assert doubts[0] in scene["findings"][0]["evidence"]
    assert scene["steps"]["sentence"][-1].endswith("after 2 evaluations. Diagnosis says how the log was read.")
    assert doubts[0] not in scene["steps"]["sentence"][-1]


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
            if least := re.search(r"least violation is \w+ ([-+e\d.]*\d)", plain(sentence)):
                assert float(least[1]) == pytest.approx(violation[:end].min(), rel=0.01, abs=1e-9)
            if best := re.search(r"(?:a new best|first feasible value), ([-\d.]*\d)", plain(sentence)):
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

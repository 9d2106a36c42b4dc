"""Many runs, held to plain loops over `abcd.minimize`."""

import re
import statistics
import threading
from urllib.parse import parse_qsl, quote

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.explorer import many
from abcd.explorer.cache import Cache
from abcd.explorer.host import Host
from abcd.hosts.streamlit import limits
from abcd.runs.design import read_design
from abcd.runs.factors import offers, read_factor
from abcd.runs.outcome import Outcome
from abcd.runs.reading import read_form
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS
from abcd.views.many import colourings
from abcd.views.many.rows import Row
from tests.explorer.asking import ask_server, ask_worker, many_runs, trace_of, unpacked

GOLDSTEIN = "function=goldstein-price&method=sqp"


def solved_at(f, method, true=None, **options):
    """From which evaluation on the best point was within 1e-4 of the minimum."""
    trace = abcd.record(f, f.bounds, method, **options)
    leaders = [trace.f[: k + 1].argmin() for k in range(len(trace.f))]
    is_near = (true or f)(trace.x[leaders]) - f.f_min < 1e-4
    return len(is_near) - int(np.argmin(np.append(is_near[::-1], False))) + 1 if is_near[-1] else None


def colours(picture, name):
    """By cell: its run, and the label of its colour."""
    (measure,) = (one for one in picture["measures"] if one["name"] == name)
    pairs = zip(measure["runs"], measure["colours"], strict=True)
    return [(picture["runs"][run], measure["keys"][colour]["label"]) for run, colour in pairs]


def numbers(text):
    words = re.findall(r"-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?", text.replace("−", "-"))
    return [float(word.replace(",", "")) for word in words]


@pytest.fixture
def fresh_cache(monkeypatch):
    monkeypatch.setattr(Host, "outcomes", Cache(2**26, Outcome.weight))


@pytest.mark.parametrize("ask", [ask_server, ask_worker])
def test_a_map_of_starts_says_what_each_run_did(ask):
    picture, f = many_runs(ask, GOLDSTEIN, over="x0:5"), testfuncs.get("goldstein-price")
    starts = [tuple(run["change"]["x0"]) for run in picture["runs"]]
    assert sorted(starts) == [(x, y) for x in (-1.6, -0.8, 0, 0.8, 1.6) for y in (-1.6, -0.8, 0, 0.8, 1.6)]
    assert [run["cell"] for run in picture["runs"]] == [round((x + 1.6) / 0.8 + 5 * (y + 1.6) / 0.8) for x, y in starts]
    costs = {start: solved_at(f, "sqp", x0=start) for start in starts}
    solved = [cost for cost in costs.values() if cost]
    assert numbers(picture["sentence"]) == [len(solved), 25, 4 * len(solved), statistics.median_low(solved)]
    for run, label in colours(picture, "end"):
        result = abcd.minimize(f, f.bounds, "sqp", x0=run["change"]["x0"])
        assert numbers(label)[1] == pytest.approx(result.fun, rel=1e-3)
        assert run["path"][[0, 1, -2, -1]] == pytest.approx([*run["change"]["x0"], *result.x])
    for run, label in colours(picture, "cost"):
        cost = costs[tuple(run["change"]["x0"])]
        assert numbers(label)[0] <= cost < numbers(label)[1] if cost else label == "not solved"
        assert (f"at evaluation {cost}," in run["text"]) == bool(cost)


def test_a_cell_opens_its_own_run_and_the_picture_stays_the_same_one():
    query, asked = "function=rastrigin&max_evals=500", {"over": "rotate:0:9:2,n:2:3", "repeats": "2"}
    picture = many_runs(ask_server, query, **asked)
    run = picture["runs"][-1]
    opened = ask_server("change", query, value=run["change"])["query"]
    assert trace_of(ask_server, opened).result.x == pytest.approx(run["best"])
    again = many_runs(ask_server, opened, **asked)
    assert (again["key"], again["sentence"]) == (picture["key"], picture["sentence"])
    assert again["here"] == [run["cell"] % 2, run["cell"] // 2]


@pytest.mark.parametrize(
    ("query", "over"), [(GOLDSTEIN, "x0:2"), (f"formula={quote('x^2 + c y^2 where c = 1')}&max_evals=50", "c:2|3")]
)
def test_a_start_or_a_constant_leaves_the_picture_the_same_one_too(query, over):
    picture = many_runs(ask_server, query, over=over)
    opened = ask_server("change", query, value=picture["runs"][-1]["change"])["query"]
    assert many_runs(ask_server, opened, over=over)["key"] == picture["key"]


def test_a_curve_has_each_seed_and_their_median():
    picture = many_runs(ask_server, "function=rosenbrock&max_evals=700", over="T1:1|3|never", repeats="3")
    f, (measure, *_) = testfuncs.get("rosenbrock"), picture["measures"]
    costs = [solved_at(f, "abcd", max_evals=700, **run["change"]) or np.inf for run in picture["runs"]]
    assert measure["y"].tolist() == costs
    by_cell = [[cost for cost, run in zip(costs, picture["runs"], strict=True) if run["cell"] == k] for k in range(3)]
    assert measure["spread"][1::3].tolist() == np.median(by_cell, axis=1).tolist()
    assert picture["sentence"].endswith(f"quickest at T1 = 1, with a median of {np.median(by_cell[0]):.0f}.")


def test_under_noise_a_run_is_judged_by_f_without_it():
    picture = many_runs(
        ask_server, "function=sphere&method=direct&max_evals=200", over="noise:1e-7|1e-4|1", repeats="3"
    )
    for run, height in zip(picture["runs"], picture["measures"][0]["y"], strict=True):
        f = testfuncs.get("sphere", noise=run["change"]["noise"])
        cost = solved_at(f, "direct", testfuncs.get("sphere"), max_evals=200, seed=run["change"]["seed"])
        assert height == (cost or np.inf)
    assert 0 < numbers(picture["sentence"])[0] < 9


def test_without_a_known_minimum_it_says_what_it_measures_from():
    wave = f"formula={quote('c sin(3x) + x^2/9 where c = 1')}&method=sqp"
    f = testfuncs.formula("sin(3x) + x^2/9")
    picture = many_runs(ask_server, f"{wave}&maximize=1", over="x0:9")
    ends = [abcd.minimize(f, [(-5, 5)], "sqp", maximize=True, **run["change"]).fun for run in picture["runs"]]
    assert "maximum is not known" in picture["definition"]
    assert numbers(picture["definition"])[1] == pytest.approx(max(ends))
    assert numbers(picture["sentence"])[0] == sum(end > max(ends) - 1e-4 for end in ends)
    different = many_runs(ask_server, wave, over="c:1|2")
    assert [measure["name"] for measure in different["measures"]] == ["value"]
    assert "not the minimum" in many_runs(ask_server, f"{wave}&f_min=0", over="x0:3")["definition"]


def test_above_two_variables_the_starts_lie_on_the_slice():
    picture = many_runs(ask_server, "function=hartman-3&method=sqp", over="x0:2", plane="0:0.4,0.25,0.5:1")
    assert sorted(run["change"]["x0"] for run in picture["runs"]) == [
        [x, 0.25, z] for x in (0.1, 0.3) for z in (0.625, 0.875)
    ]


def test_it_fills_coarse_to_fine_and_a_finer_picture_repeats_no_run(fresh_cache, monkeypatch):
    made, run = [], RunSpec.run
    monkeypatch.setattr(RunSpec, "run", lambda spec: made.append(spec.x0) or run(spec))
    monkeypatch.setattr(many, "SLICE_SECONDS", 0)
    coarse = many_runs(ask_server, GOLDSTEIN, over="x0:3")
    fine = many_runs(ask_server, GOLDSTEIN, over=coarse["finer"])
    assert {str(one["change"]) for one in fine["runs"][:9]} == {str(one["change"]) for one in coarse["runs"]}
    assert len([start for start in made if start]) == len(fine["runs"]) == 81
    Host.outcomes = Cache(2**26, Outcome.weight)  # A restarted server makes them again.
    value = {"over": "x0:9", "key": fine["key"], "have": 50}
    assert unpacked(ask_server("many", GOLDSTEIN, value=value)["many"])["first"] == 0


@pytest.mark.parametrize("method", METHODS)
def test_every_range_that_is_offered_can_be_run(method):
    spec = read_form({"function": "two-sines" if method == "shubert" else "rastrigin", "method": method})
    for name in offers(spec):
        assert read_design(spec, offers(spec), {"over": name}).count > 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"over": "eps:1:0"}, "from a lower number to a higher"),
        ({"over": "eps:-1:1"}, "eps must be"),
        ({"over": "eps:0:1:1e9"}, "count of values of eps"),
        ({"over": "eps:0,1:0,5"}, "eps must be"),
        ({"over": "eps:0:1:200,shift:0:1:200"}, "120,000 runs"),
        ({"over": "max_evals:1e5:2e5:100,shift:0:1:30"}, "1,800,000,000 evaluations"),
        ({"over": "m1:1:5"}, "more than the 2 variables"),
        ({"over": "x0,eps"}, "both axes"),
        ({"over": "eps,T1,q"}, "two different things"),
        ({"over": "known"}, "cannot differ in 'known'"),
        ({"over": "x0", "plane": "0:1,99"}, "inside the box"),
        ({"over": "x0:1000"}, "from 2 to 100"),
        ({"over": "T1", "repeats": "99"}, "repeats must be"),
    ],
)
def test_an_impossible_range_or_an_oversized_grid_is_refused(asked, cause):
    assert cause in many_runs(ask_server, "function=branin&max_evals=100", **asked)["fault"]["text"]


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9), st.integers(2, 40))
def test_a_range_rises_from_its_low_end_to_its_high_one(low, width, count):
    values = read_factor(RunSpec("sphere"), "offset", f"{low!r}:{low + width!r}:{count}", "").values
    assert (values[0], values[-1], len(values)) == (low, low + width, count)
    assert list(values) == sorted(values)


@given(st.lists(st.floats(1e-4, 1e30), min_size=1, max_size=30))
def test_each_error_and_value_lies_in_the_range_of_its_colour(errors):
    rows = [Row(error, error, 9, None, "sqp") for error in errors]
    for keys, chosen in (colourings.by_error(rows, 1e-4), colourings.by_value(rows, 1)):
        assert len({key.colour for key in keys}) == len(keys)
        for error, key in zip(errors, chosen, strict=True):
            assert numbers(key.label)[0] * 0.999 <= error <= numbers(key.label)[-1] * 1.001


def test_the_cost_of_the_visitors_own_function_is_stated_before_it_is_called():
    code = {"code": "calls = []\ndef f(x):\n    calls.append(1)\n    assert len(calls) < 21 + 9 * 20\n    return x @ x"}
    query = "source=python&method=nelder-mead&max_evals=20"
    asking = many_runs(ask_worker, query, code, over="x0")
    assert numbers(asking["cost"]) == [9, 180]
    assert len(many_runs(ask_worker, query, code, over="x0", agreed=asking["key"])["runs"]) == 9
    assert "cost" in many_runs(ask_worker, query, code, over="x0:9", agreed=asking["key"])
    assert "sketch" not in ask_worker("sketch", query, value={"rotate": 3}, **code)


def test_many_runs_wait_while_another_visitor_is_served(fresh_cache, monkeypatch):
    monkeypatch.setattr(limits, "GIVE_WAY_SECONDS", 60)
    ask_server("link", GOLDSTEIN)
    background = threading.Thread(target=many_runs, args=(ask_server, GOLDSTEIN), kwargs={"over": "x0:2"})
    with limits.FOREGROUND.request():
        background.start()
        background.join(0.5)
        assert background.is_alive()
    background.join()


def test_a_sketch_is_the_changed_run():
    change = {"rotate": 30, "well": [1, 2], "x0": [0.5, 0.5]}
    sketch = unpacked(ask_server("sketch", "function=rastrigin", value=change)["sketch"])
    trace = trace_of(ask_server, ask_server("change", "function=rastrigin", value=change)["query"])
    assert sketch["best"].tolist() == trace.result.x.tolist()
    assert sketch["setting"]["title"] == "ABCD on Rastrigin, rotated by 30°, with a well"


@pytest.mark.parametrize("name", testfuncs.names())
def test_a_function_of_the_catalogue_opens_as_its_formula(name):
    plain = read_form({"function": name, "max_evals": "9"})
    typed = read_form(dict(parse_qsl(ask_server("link", plain.query)["asFormula"])))
    x = np.random.default_rng(0).uniform(*np.transpose(plain.box), (5, plain.n))
    assert typed.fun(x) == pytest.approx(plain.fun(x), nan_ok=True)
    assert (typed.given_box, len(typed.all_constraints)) == (plain.given_box, len(plain.all_constraints))


def test_a_constant_has_a_slider_even_if_a_setting_has_its_name():
    query = f"formula={quote('eps x^2 + c y where eps = 2, c = -1')}&method=direct&max_evals=9"
    assert [one["name"] for one in ask_server("link", query)["sliders"][:2]] == ["where.eps", "c"]
    changed = dict(parse_qsl(ask_server("change", query, value={"where.eps": 3, "c": 0.5, "eps": 0.1})["query"]))
    assert (changed["formula"], changed["eps"]) == ("eps x^2 + c y where eps = 3, c = 0.5", "0.1")

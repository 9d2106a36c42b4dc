import base64
import gzip
import json
import math
import multiprocessing
import os
import struct
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from itertools import product
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds

import abcd
import testfuncs
from abcd.runs.reading import Reading

experiment = partial(abcd.experiment, progress=False)
BOX = [(-1, 2), (-1, 2)]
OVER = {"eps": [1e-6, 1e-2], "seed": range(2)}


def bowl(x):
    return float(((x - 0.3) ** 2).sum())


def opened(link):
    reading = Reading(dict(parse_qsl(urlsplit(link).query)), others=("step",))
    assert reading.messages == []
    return reading.spec.run().drain()


@pytest.fixture(scope="module")
def table():
    return experiment(["branin", "shubert"], ["direct", "abcd"], OVER, max_evals=400)


def test_the_rows_are_those_of_a_plain_loop(table):
    assert " ".join(table) == "problem method eps seed fun error nfev solved_at phase link"
    combinations = product(["branin", "shubert"], ["direct", "abcd"], *OVER.values())
    for row, (name, method, eps, seed) in zip(table.itertuples(), combinations, strict=True):
        f = testfuncs.get(name)
        run = partial(abcd.minimize, f, f.bounds, method, eps=eps, seed=seed, max_evals=400)
        result, values = run(), abcd.record(*run.args, **run.keywords).f
        assert row[1:8] == (name, method, eps, seed, result.fun, result.fun - f.f_min, result.nfev)
        np.testing.assert_equal(row.solved_at, next(iter(np.flatnonzero(values - f.f_min < 1e-4) + 1), np.nan))
        assert opened(row.link).x.tolist() == result.x.tolist()


@pytest.mark.parametrize(
    ("f", "shared"),
    [
        (testfuncs.get("rastrigin", 3, rotate=20, shift=0.1, noise=0.5), {"seed": np.int64(3)}),
        (testfuncs.get("branin", well=(1, 2)), {"x0": np.array([2.0, 3.0])}),
        (testfuncs.get("branin"), {"f_target": testfuncs.get("branin").f_min, "f_tol": 0.1}),
        (testfuncs.get("branin"), {"maximize": True}),
        (testfuncs.bend(testfuncs.formula("x^2 + c y^2 where c = 3"), BOX, 0, offset=5), {"q": 4}),
    ],
)
def test_a_problem_keeps_its_handles_in_its_row_and_its_link(f, shared):
    (row,) = experiment(f, "abcd", max_evals=200, **shared).itertuples()
    for result in (abcd.minimize(f, f.bounds, "abcd", max_evals=200, **shared), opened(row.link)):
        assert (row.fun, row.nfev) == (result.fun, result.nfev)
    assert row.error == pytest.approx(0 if "maximize" in shared else f.without_noise()(result.x) - f.f_min)


def test_a_suite_has_its_constraints_and_a_label_for_each_size():
    rows = experiment("constrained", "abcd-plus", max_evals=60)
    for row in rows[np.isfinite(rows["fun"])].itertuples():
        f = testfuncs.get(row.problem)
        assert row.fun == abcd.minimize(f, f.bounds, constraints=f.constraints, max_evals=60).fun
    assert len(rows) == 12
    assert experiment("hedar", "direct", max_evals=1)["problem"].nunique() == 38


def test_a_run_that_no_link_can_hold_has_none():
    methods = {"own": {"method": "direct", "select": lambda rectangles: [0]}, "soo": {"max_seconds": 60}}
    assert experiment("branin", methods, max_evals=20)["link"].tolist() == ["", ""]
    rows = experiment("sphere", "sqp", {"n": [2, 101], "max_evals": [300, 10**6]})
    assert (rows["link"] != "").tolist() == [True, False, False, False]


def test_own_functions_take_any_bounds_and_are_called_only_by_the_runs():
    calls = []

    def named(p):
        calls.append(p)
        return p["rate"] + p["depth"] + (p["loss"] == "l1")

    space = {"rate": abcd.Log(0.1, 10), "depth": abcd.Int(1, 4), "loss": abcd.Choice(["l1", "huber"])}
    problems = {"named": (named, space, 1.1), "scipy": (bowl, Bounds([-1, -1], [2, 2]), -1), "line": (bowl, [[0, 1]])}
    rows = experiment(problems, "abcd-plus", max_evals=50)
    assert len(calls) == rows["nfev"][0]
    found = [abcd.minimize(*given[:2], max_evals=50).fun for given in problems.values()]
    assert rows["fun"].tolist() == found
    assert rows["error"].tolist() == [found[0] - 1.1, found[1] + 1, 0]
    assert (rows.attrs["best_found"], set(rows["link"])) == (["line"], {""})


def test_an_unknown_minimum_is_the_best_found_on_the_same_function():
    rows = experiment({"bowl": (bowl, BOX)}, ["direct", "sqp"], {"offset": [0, 10]}, max_evals=30)
    assert rows["error"].tolist() == (rows["fun"] - rows.groupby("offset")["fun"].transform("min")).tolist()
    assert rows["solved_at"].notna().tolist() == [False, False, True, True]


def test_a_run_that_lacks_a_name_is_made_once():
    methods = {"soo": "soo", "fixed": {"method": "direct", "eps": 0.5}, "abcd": {}}
    rows = experiment("branin", methods, {"eps": [0, 0.1], "x0": [[1, 2]]}, max_evals=40)
    assert rows["method"].tolist() == ["soo", "fixed", "abcd", "abcd"]
    assert rows["eps"].isna().tolist() == rows["x0"].isna().tolist() == [True, True, False, False]
    assert "eps=0.5" in rows["link"][1]


def test_a_constant_with_the_name_of_a_setting_changes_for_every_method():
    f = testfuncs.formula("x^2 + q where q = 1")
    rows = experiment({"f": (f, [(-1, 1)])}, ["direct", "abcd"], {"where.q": [2, 3]}, max_evals=200)
    assert rows["fun"].tolist() == pytest.approx([2, 3, 2, 3])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"over": {"T1": [1]}}, "none of these runs takes 'T1'"),
        ({"over": {"x0": [(0, 0)]}}, "none of these runs takes 'x0'"),
        ({"over": {"eps": [0.1, -1]}}, "direct on own, eps=-1: eps must be"),
        ({"over": {"eps": 0.1}}, "a list of values"),
        ({"over": {"max_evals": [5]}, "max_evals": 9}, "max_evals is in over"),
        ({"over": {"well": [(0, 0), (9, 9)]}}, "must lie in the box"),
        ({"over": {"well_depth": [1, 2]}}, "need a well"),
        ({"over": ["eps"]}, "over must be a dict"),
        ({"methods": ["direct", "drect"]}, "Did you mean 'direct'"),
        ({"methods": ["direct", "direct"]}, "given twice"),
        ({"methods": {"direct": {"T1": 1}}}, "has no setting 'T1'"),
        ({"methods": []}, "at least one method"),
        ({"problems": bowl}, "a problem must be"),
        ({"problems": {"own": (1, BOX)}}, "fun must be callable"),
        ({"workers": 0}, "workers must be at least 1"),
    ],
)
def test_bad_input_is_refused_before_any_run(changes, message):
    calls = []
    with pytest.raises((ValueError, TypeError), match=message):
        experiment(**{"problems": {"own": (calls.append, BOX, 0)}, "methods": "direct"} | changes)
    assert calls == []


@pytest.mark.parametrize(
    "make", [partial(nullcontext, 2), ThreadPoolExecutor, partial(ProcessPoolExecutor, 2), multiprocessing.Pool]
)
def test_workers_give_the_same_rows_for_a_lambda(make):
    given = {"own": (lambda x: bowl(x), BOX)}, "abcd", {"max_evals": [3000, 10], "seed": [0, 1]}
    with make() as workers:
        assert experiment(*given, workers=workers).equals(experiment(*given))


@pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] != "fork", reason="needs a fork")
def test_a_count_of_workers_takes_a_function_that_cannot_be_pickled_and_names_a_run_that_dies():
    lock = threading.Lock()
    problems = {"locked": (lambda x: bowl(x) + lock.locked(), BOX), "dies": (lambda x: os._exit(3), BOX)}
    with pytest.raises(RuntimeError, match=r"(?s)exit code 3.*direct on dies") as caught:
        experiment(problems, "direct", max_evals=20, workers=2)
    assert caught.value.table["fun"].tolist() == [abcd.minimize(bowl, BOX, "direct", max_evals=20).fun]


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
def test_the_finished_rows_outlive_an_error(kind):
    def fails(x):
        raise kind

    with pytest.raises(kind, match="2 of 4 runs finished") as caught:
        experiment({"good": (bowl, BOX), "bad": (fails, BOX)}, "abcd", {"seed": [4, 5]}, max_evals=20)
    assert caught.value.table.equals(experiment({"good": (bowl, BOX)}, "abcd", {"seed": [4, 5]}, max_evals=20))
    assert ("The run that failed is abcd on bad, seed=4." in caught.value.__notes__) == (kind is not KeyboardInterrupt)


@pytest.mark.parametrize("progress", [True, False])
def test_the_bar_can_be_hidden(progress, capsys):
    abcd.experiment("branin", "direct", max_evals=5, progress=progress)
    assert ("1/1" in capsys.readouterr().err) == progress


def pictures(rows):
    found = {}
    for shown in json.loads(abcd.draw_experiment(rows, "runs").request)["runs"]:
        data = gzip.decompress(base64.b64decode(shown["scene"]))
        found[shown["label"]] = json.loads(data[8 : 8 + struct.unpack_from("<Q", data)[0]])
    return found


def through_csv(rows, tmp_path):
    rows.to_csv(tmp_path / "table.csv")
    return pd.read_csv(tmp_path / "table.csv", converters={"fun": float, "error": float})


def test_seeds_are_the_repeats_of_another_factor(table, tmp_path):
    drawn, rows = pictures(table), table.query("problem == 'branin' and method == 'abcd'")
    assert list(drawn) == ["direct on branin", "abcd on branin", "direct on shubert", "abcd on shubert"]
    picture = drawn["abcd on branin"]
    assert picture["axes"] == [{"title": "eps", "labels": ["1e−6", "0.01"]}]
    assert [(run["cell"], run["link"]) for run in picture["runs"]] == [*zip([0, 0, 1, 1], rows["link"], strict=True)]
    assert f"in {rows['solved_at'].count()} of 4 runs" in picture["sentence"]
    assert pictures(through_csv(table, tmp_path)) == drawn
    assert pictures(rows.query("eps == 0.01"))["abcd on branin"]["axes"] == [{"title": "seed", "labels": ["0", "1"]}]


def test_a_grid_of_starts_becomes_its_coordinates_and_a_third_factor_splits_the_picture(tmp_path):
    over = {"x0": [(a, 0.5, b) for a in (0, 1) for b in (-1, 0, 1)], "T1": [2, 3]}
    rows = experiment({"own": (bowl, [(-1, 2)] * 3)}, ["abcd", "direct"], over, max_evals=30)
    drawn = pictures(rows)
    assert list(drawn) == ["abcd on own, T1=2", "abcd on own, T1=3", "direct on own"]
    picture = drawn["abcd on own, T1=3"]
    assert [axis["title"] for axis in picture["axes"]] == ["x1 of x0", "x3 of x0"]
    assert [run["cell"] for run in picture["runs"]] == [0, 2, 4, 1, 3, 5]
    assert "any run on the same function" in picture["definition"]
    assert pictures(through_csv(rows, tmp_path)) == drawn


def test_a_profile_rises_at_each_solved_run(table, tmp_path):
    drawing = abcd.draw_experiment(table, "profile")
    chart, rows = json.loads(drawing.request)["options"]["chart"], table.query("method == 'abcd' and eps == 0.01")
    costs, curve = sorted(rows["solved_at"].dropna() / 2), chart["curves"][3]
    assert chart["labels"][3] == f"abcd, eps=0.01: {len(costs)} of 4"
    assert (curve["x"][1:-1:2], curve["y"][-1]) == (costs, 25 * len(costs))
    assert 0 < curve["x"][-1] < math.inf
    drawing.to_html(tmp_path / "page.html")
    assert drawing.request in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<iframe" in drawing._repr_html_()


def test_a_table_that_cannot_be_drawn_is_refused(table):
    for given, message in [((table[:0],), "no rows"), ((table[["fun"]],), "lacks problem"), ((table, "pie"), "kind")]:
        with pytest.raises(ValueError, match=message):
            abcd.draw_experiment(*given)

import io
from functools import cache

import nlopt
import numpy as np
import pytest
from scipy import optimize

import abcd
import testfuncs
from abcd.api.logs import parse_log, read_log
from abcd.core.digits import short
from abcd.events import Departed, Divided, Sampled, Selected
from abcd.logs.direct import rebuild
from abcd.trace.cells import Tilings

NLOPT = [name for name in dir(nlopt) if name.startswith("GN_") and "DIRECT" in name]
SOLVERS = ["scipy", "scipy-biased", *NLOPT]
PROBLEMS = [("two-sines", 1), ("six-hump-camel", 2), ("hartman-3", 3), ("shekel-5", 4), ("levy", 5), ("hartman-6", 6)]


@cache
def solver_log(solver, name, n, budget=150):
    """The rows of a real run and, for SciPy, the number of rows after each iteration."""
    problem, rows, ends = testfuncs.get(name, n), [], []

    def logged(x, _=None):
        rows.append([*x, problem(x)])
        return rows[-1][-1]

    if solver in NLOPT:
        nlopt.srand(0)
        search = nlopt.opt(getattr(nlopt, solver), n)
        search.set_min_objective(logged)
        search.set_lower_bounds([low for low, _ in problem.bounds])
        search.set_upper_bounds([high for _, high in problem.bounds])
        search.set_maxeval(budget)
        search.optimize(np.mean(problem.bounds, axis=1))
    else:
        options = {"maxfun": budget, "locally_biased": solver == "scipy-biased"}
        optimize.direct(logged, problem.bounds, callback=lambda _: ends.append(len(rows)), **options)
    return np.array(rows), ends


def own_log(name, n=None, method="direct", max_evals=400, **settings):
    problem = testfuncs.get(name, n)
    trace = abcd.record(problem, problem.bounds, method, max_evals=max_evals, **settings)
    return trace, np.column_stack([trace.x, trace.f])


def opened(rows, bounds=None, fmt="%.17g"):
    data = io.BytesIO()
    np.savetxt(data, rows, fmt, ",", header=",".join([*(f"x{i}" for i in range(1, rows.shape[1])), "f"]))
    return parse_log(data.getvalue(), "log.csv", bounds)


def of_kind(trace, kind):
    return [event for event in trace.events if isinstance(event, kind)]


def unplaced(trace):
    return sum(len(event.f) for event in of_kind(trace, Sampled) if event.purpose == "log")


def replay(trace):
    """Each selection with the diagonals and values of all rectangles. Checks that samples are where cuts put them."""
    low, high = np.transpose(trace.started.bounds)
    unit = (trace.x - low) / (high - low)
    rows, sides, row = [0], [np.ones(trace.n)], 0
    np.testing.assert_allclose(unit[0], 0.5, atol=1e-5)
    for event in trace.events:
        if isinstance(event, Selected):
            yield event, np.linalg.norm(sides, axis=1).round(14) / 2, trace.f[rows]
        if isinstance(event, Sampled):
            row = event.first
        for number, order in zip(event.rectangles, event.axes, strict=True) if isinstance(event, Divided) else ():
            shapes = {}
            for axis in order:
                shapes[axis] = sides[number] = sides[number] / np.where(np.arange(trace.n) == axis, 3, 1)
            for axis in sorted(order):
                step, pair = np.eye(trace.n)[axis] * shapes[axis], unit[row : row + 2] - unit[rows[number]]
                assert np.abs(pair[np.argsort(pair[:, axis])] - [-step, step]).max() < min(1e-5, step.max())
                rows += [row, row + 1]
                sides += [shapes[axis]] * 2
                row += 2


def potentially_optimal(d, f, eps=None):
    """Definition 1, by brute force."""
    found = set()
    for j in range(len(d)):
        low = ((f[j] - f[d < d[j]]) / (d[j] - d[d < d[j]])).max(initial=0)
        high = ((f[d > d[j]] - f[j]) / (d[d > d[j]] - d[j])).min(initial=np.inf)
        promising = eps is None or f[j] - high * d[j] <= f.min() - eps * abs(f.min())
        if f[j] <= f[d == d[j]].min() + 1e-13 and high > 0 and low <= high and promising:
            found.add(j)
    return found


@pytest.mark.parametrize(("name", "n"), PROBLEMS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_real_direct_log_is_rebuilt_whole_cut_off_or_rounded(solver, name, n):
    rows, bounds = solver_log(solver, name, n)[0], testfuncs.get(name, n).bounds
    for count, fmt, given in [(None, "%.17g", bounds), (-7, "%.17g", None), (40, "%.6g", bounds), (37, "%.6f", None)]:
        trace = opened(rows[:count], given, fmt)
        np.testing.assert_allclose(trace.x, rows[:count, :-1], rtol=1e-5, atol=1e-6)
        assert list(trace.started.bounds) == bounds
        assert len(list(replay(trace))) > 1
        assert unplaced(trace) < 2 * n


@pytest.mark.parametrize(("name", "n"), PROBLEMS)
@pytest.mark.parametrize("solver", ["scipy", "scipy-biased"])
def test_iterations_end_where_scipy_says_they_do(solver, name, n):
    rows, ends = solver_log(solver, name, n)
    batches = [event for event in of_kind(opened(rows), Sampled) if event.purpose == "thirds"]
    assert {batch.first + len(batch.f) for batch in batches} == {2 * n + 1, *ends, len(rows)}


@pytest.mark.parametrize(("name", "n"), PROBLEMS[2:])
@pytest.mark.parametrize("solver", ["scipy", "scipy-biased", "GN_DIRECT", "GN_DIRECT_L", "GN_ORIG_DIRECT_L"])
def test_the_hull_and_the_departure_agree_with_brute_force(solver, name, n):
    trace = opened(solver_log(solver, name, n, 300)[0])
    (departed,) = of_kind(trace, Departed)
    at = trace.events[trace.events.index(departed) - 1].iteration
    for selected, d, f in list(replay(trace))[:at]:
        assert {d[selected.leaders[i]] for i in selected.hull} == {d[j] for j in potentially_optimal(d, f)}
        differing = potentially_optimal(d, f, trace.started.settings["eps"]) ^ set(selected.picks)
        assert departed.rectangle in differing if selected.iteration == at else not differing
    assert f"f = {short(f[departed.rectangle], 9)}" in departed.text


@pytest.mark.parametrize(("name", "n"), PROBLEMS)
def test_nlopts_original_direct_follows_definition_1(name, n):
    assert not of_kind(opened(solver_log("GN_ORIG_DIRECT", name, n)[0]), Departed)


@pytest.mark.parametrize(
    ("name", "n"), [*PROBLEMS, ("plateau", 2), ("nan-region", 2), ("schwefel", 4), ("shubert", 2), ("flat-sextic", 1)]
)
def test_our_own_log_gives_back_our_own_events_and_no_departure(name, n):
    own, rows = own_log(name, n)
    trace = opened(rows)
    for kind in (Selected, Divided):
        original = of_kind(own, kind)[:-1]
        assert of_kind(trace, kind)[: len(original)] == original
    assert not any(of_kind(opened(rows, fmt=fmt), Departed) for fmt in ("%.17g", "%.6g", "%.4f"))
    assert not of_kind(opened(rows.astype(np.float32)), Departed)


@pytest.mark.parametrize("eps", [0, 1e-2, 0.5])
def test_another_eps_is_inferred_and_is_no_departure(eps):
    trace = opened(own_log("shekel-5", eps=eps)[1])
    assert not of_kind(trace, Departed)
    assert trace.started.settings["eps"] == pytest.approx(eps, rel=0.3, abs=1e-5)


def test_a_wrong_pick_is_found_with_its_numbers():
    rows = own_log("two-sines", max_evals=5)[1]
    rows[0, 1] = 7  # The centre was the best, and is still the one that the log divides.
    (departed,) = of_kind(opened(rows), Departed)
    assert departed.rectangle == 0
    assert "In iteration 2 the log divides the rectangle of evaluation 1 (f = 7, d = 0.1667)" in departed.text
    assert f"is lower by {7 - rows[1:3, 1].min():.3g}" in departed.text


def test_direct_l_is_recognised():
    (departed,) = of_kind(opened(solver_log("scipy-biased", "hartman-3", 3)[0]), Departed)
    assert "as DIRECT-L does" in departed.text


@pytest.mark.parametrize("solver", ["scipy", "GN_ORIG_DIRECT"])
def test_each_cell_that_the_player_draws_is_centred_on_its_sample(solver):
    trace = opened(solver_log(solver, "hartman-3", 3)[0])
    tilings = Tilings(trace.started)
    for step, event in enumerate(trace.events):
        tilings.follow(step, event)
    tiling = tilings.tiling
    centres = [[np.mean(tiling.extent(cell, axis)) for axis in range(3)] for cell in tiling.current]
    np.testing.assert_allclose(centres, trace.x[[tiling.cells[cell].sample for cell in tiling.current]])


def test_samples_finer_than_the_digits_play_as_points_and_the_rest_is_still_rebuilt():
    rows = solver_log("GN_ORIG_DIRECT_L", "six-hump-camel", 2, 1500)[0]
    trace = opened(rows, fmt="%.6g")
    assert "closer than the log's digits" in trace.result.message
    assert 0 < unplaced(trace) < len(trace.f) == len(rows)
    assert len(list(replay(trace))) == pytest.approx(opened(rows).result.nit, abs=2)


def test_a_polish_after_direct_plays_as_points():
    rows = solver_log("scipy", "six-hump-camel", 2)[0]
    trace = opened(np.vstack([rows, np.random.default_rng(0).random((20, 3))]))
    assert unplaced(trace) == 20
    assert f"From evaluation {len(rows) + 1} on" in trace.result.message


def test_a_fixed_variable_stays_fixed():
    own = abcd.record(testfuncs.get("hartman-3"), [(0, 1), (0.3, 0.3), (0, 1)], "direct", max_evals=100)
    trace = opened(np.column_stack([own.x, own.f]))
    assert trace.started.bounds == own.started.bounds
    assert of_kind(trace, Divided)[:5] == of_kind(own, Divided)[:5]


@pytest.mark.parametrize("method", ["Nelder-Mead", "Powell", "COBYQA", "trust-constr"])
def test_another_optimisers_log_plays_as_points(method):
    rows = []
    optimize.minimize(lambda x: rows.append([*x, optimize.rosen(x)]) or rows[-1][-1], [0, 0], method=method)
    trace = opened(np.array(rows))
    assert [type(event).__name__ for event in trace.events] == ["Started", *["Sampled"] * len(rows), "Stopped"]
    assert (trace.started.method, trace.result.fun) == ("log", min(row[-1] for row in rows))


def test_a_long_log_comes_in_batches_and_survives_saving(tmp_path):
    rows = np.random.default_rng(0).normal(size=(9001, 3))
    np.savetxt(tmp_path / "log.txt", rows, header="a b loss")
    read_log(tmp_path / "log.txt").save(tmp_path / "log.trace")
    trace = abcd.load(tmp_path / "log.trace")
    assert (trace.variables, trace.subject.name) == (("a", "b"), "log.txt")
    assert len(trace.events) <= 2002
    np.testing.assert_array_equal(np.column_stack([trace.x, trace.f]), rows)


def test_a_rebuilt_log_survives_saving(tmp_path):
    trace = opened(solver_log("scipy", "hartman-3", 3)[0])
    trace.save(tmp_path / "log.trace")
    assert abcd.load(tmp_path / "log.trace").events == trace.events


def test_bounds_that_do_not_fit_are_named():
    rows = solver_log("scipy", "six-hump-camel", 2)[0]
    with pytest.raises(ValueError, match=r"log.csv: line 3: x1 = \S+ is outside its bounds"):
        opened(rows, [(-1, 1), (-2, 2)])
    with pytest.raises(ValueError, match="bounds are for 3 variables, but the table has x1, x2"):
        opened(rows, [(-3, 3)] * 3)
    assert "DIRECT run in the box [(-3.0, 3.0), (-2.0, 2.0)]" in opened(rows, [(-5, 5)] * 2).result.message


@pytest.mark.parametrize("text", ["1,2", "0,0\n0,0\n0,0", "1e308,1\n-1e308,nan\n0,inf", "0,2\n5e-324,1\n-5e-324,1"])
def test_extreme_rows_open(text):
    assert len(parse_log(text.encode(), "log").f) == len(text.split())


@pytest.mark.parametrize(("limit", "value"), [("MOST_ROWS", 100), ("MOST_COORDINATES", 203), ("MOST_LEADERS", 60)])
def test_a_long_log_is_rebuilt_up_to_a_limit_and_loses_no_row(monkeypatch, limit, value):
    own, rows = own_log("branin")
    monkeypatch.setattr(rebuild, limit, value)
    trace = opened(rows)
    np.testing.assert_array_equal(np.column_stack([trace.x, trace.f]), rows)
    assert f"too long to rebuild whole: after evaluation {len(rows) - unplaced(trace)} " in trace.result.message
    picks = [set(event.picks) for event in of_kind(trace, Selected)[:-1]]
    assert len(picks) > 5
    assert picks == [set(event.picks) for event in of_kind(own, Selected)[: len(picks)]]
    assert not of_kind(trace, Departed)


@pytest.mark.parametrize("biased", [False, True])
@pytest.mark.parametrize("weights", [(900, 1), (1, 30), (200, 1, 20), (1, 5, 700)])
def test_a_short_log_has_scipys_own_iterations(weights, biased):
    rows, ends, n = [], [], len(weights)

    def logged(x):
        rows.append([*x, np.dot(weights, (x - (1, -0.3, 2.2)[:n]) ** 2)])
        return rows[-1][-1]

    bounds = [(-5, 5), (-3, 4), (-3, 6)][:n]
    optimize.direct(logged, bounds, maxfun=25, locally_biased=biased, callback=lambda _: ends.append(len(rows)))
    found = [batch.first + len(batch.f) for batch in of_kind(opened(np.array(rows)), Sampled)]
    assert found[2:] == [*ends, len(rows)]

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import abcd
import testfuncs
from abcd.runs.reading import read_form
from abcd.runs.spec import spec_of
from abcd.trace.reproduce import python_lines
from abcd.views.scene.setting import formula_of, setting_of
from testfuncs.catalogue import CONSTRAINED
from testfuncs.language import FormulaError

PLAIN = [name for name in testfuncs.names() if name not in CONSTRAINED]
ALL_HANDLES = {"rotate": 20, "shift": 0.1, "stretch": 3, "offset": 5, "well": (1, 2, 3), "well_radius": 0.3}


def points_in(f, count):
    return np.random.default_rng(0).uniform(*np.transpose(f.bounds), (count, f.n))


def test_rotation_is_the_product_of_turns_in_neighbouring_planes():
    plain, turned = testfuncs.get("rosenbrock", 4), testfuncs.get("rosenbrock", 4, rotate=20)
    matrix, c, s = np.eye(4), math.cos(math.radians(20)), math.sin(math.radians(20))
    for i in range(3):
        turn = np.eye(4)
        turn[i : i + 2, i : i + 2] = [[c, -s], [s, c]]
        matrix = turn @ matrix
    x = points_in(plain, 20)
    assert turned((x - 1) @ matrix.T + 1) == pytest.approx(plain(x))


def test_shift_stretch_and_offset_mean_what_they_say():
    f = testfuncs.get("sphere", 3, shift=0.1, stretch=10, offset=7)
    assert f.x_min == pytest.approx([1.024] * 3)
    assert f.f_min == 7
    assert [f(f.x_min + step) - 7 for step in np.eye(3)] == pytest.approx([1, 10, 100])


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize("handles", [{"shift": 0.15}, {"shift": -0.3}, {"rotate": 30, "stretch": 4}, {"stretch": 1.1}])
def test_a_minimum_that_is_kept_is_the_minimum(name, handles):
    if testfuncs.get(name).n == 1:
        handles = {"shift": handles.get("shift", 0.6)}
    f = testfuncs.get(name, **handles)
    if f.f_min is None:
        assert f.x_min is None
        return
    x = points_in(f, 20_000)
    starts = x[np.argsort(f(x))[:3]]
    assert f(f.minimisers) == pytest.approx(f.f_min, abs=1e-6)
    assert min(minimize(f, start, bounds=f.bounds).fun for start in starts) > f.f_min - 1e-6


def test_a_minimum_that_no_longer_holds_is_dropped():
    schwefel = testfuncs.get("schwefel", rotate=20)
    assert schwefel(points_in(schwefel, 20_000)).min() < -50
    assert schwefel.f_min is None
    assert testfuncs.get("schwefel", offset=1).f_min == pytest.approx(1, abs=1e-3)
    assert testfuncs.get("sphere", shift=0.7).f_min is None  # It has left the box.
    assert testfuncs.get(CONSTRAINED[0], shift=0.01).f_min is None
    given = {"formula": "x^2 + y^2", "f_min": "0", "shift": "0.2"}
    assert (read_form(given).f_min, read_form(given | {"constraints": "x <= 1"}).f_min) == (0, None)


@given(st.tuples(st.floats(-2, 2), st.floats(-2, 2)), st.floats(0.01, 0.5))
def test_a_well_holds_the_new_minimum_and_changes_nothing_beyond_its_rim(centre, radius):
    plain, f = testfuncs.get("goldstein-price"), testfuncs.get("goldstein-price", well=centre, well_radius=radius)
    x = points_in(f, 500)
    outside = np.hypot(*(x - centre).T) > 4 * radius
    assert f(centre) == f.f_min == 2
    assert f(x).min() >= 2
    assert (f(x) == plain(x))[outside].all()


def test_a_missed_well_is_marked():
    def missed(radius):
        f = testfuncs.get("sphere", well=(4.3, -2.9), well_radius=radius)
        return setting_of(abcd.record(f, f.bounds, "direct", max_evals=600))["well"]["missed"]

    assert missed(0.005)
    assert not missed(0.3)


def test_a_point_and_a_batch_get_the_same_bits_and_the_contours_agree():
    f = testfuncs.get("rastrigin", 3, **ALL_HANDLES, noise=0.5)
    x, quiet = points_in(f, 200), testfuncs.get("rastrigin", 3, **ALL_HANDLES)
    assert quiet(x).tolist() == [quiet(point) for point in x]
    assert formula_of(abcd.record(f, f.bounds, "direct", max_evals=5))(x) == pytest.approx(quiet(x))


def test_noise_is_fresh_at_each_call_and_follows_the_seed_however_the_run_is_driven(tmp_path):
    f = testfuncs.get("sphere", noise=0.5)
    assert np.std([f([0, 0]) for _ in range(2000)]) == pytest.approx(0.5, rel=0.1)

    def values(**options):
        return abcd.record(f, f.bounds, "direct", **{"max_evals": 80, "seed": 1} | options).f.tolist()

    assert values() == values(vectorized=True) == values(workers=2) != values(seed=2)
    values(max_evals=31, path=tmp_path / "run.trace")
    assert values(resume=tmp_path / "run.trace") == values()


@pytest.mark.parametrize(
    "problem",
    [{"function": "rastrigin", "n": "3"}, {"formula": "x^2 + c y^2 + z^4 where c = 2", "f_min": "0", "c": "3"}],
)
def test_a_saved_run_keeps_its_handles_and_can_be_made_again(problem, tmp_path):
    handles = {name: str(value).strip("()") for name, value in ALL_HANDLES.items()}
    spec = read_form(problem | handles | {"noise": "0.1", "max_evals": "60"})
    spec.record().save(tmp_path / "run.trace")
    trace, scope = abcd.load(tmp_path / "run.trace"), {}
    assert trace.subject.f_min == 4
    assert spec_of(trace).query == spec.query
    exec(python_lines(trace), scope)
    assert scope["trace"].f.tolist() == trace.f.tolist()


def test_values_of_another_bending_are_refused():
    plain, bent = testfuncs.get("branin"), testfuncs.get("branin", offset=1)
    earlier = abcd.record(plain, plain.bounds, "direct", max_evals=9)
    for option in ("resume", "known"):
        with pytest.raises(ValueError, match="offset"):
            abcd.record(bent, bent.bounds, "direct", **{option: earlier})


@pytest.mark.parametrize(
    ("handles", "cause"),
    [
        ({"rotate": "20"}, "rotate must be a number"),
        ({"noise": -1}, "noise must be"),
        ({"stretch": 0}, "stretch must be"),
        ({"offset": math.nan}, "offset must be"),
        ({"well": (1,)}, "point of 2 coordinates"),
        ({"well": (100, 0)}, "in the box"),
        ({"turn": 1}, "unknown handle 'turn'"),
    ],
)
def test_a_bad_handle_is_named(handles, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        testfuncs.get("sphere", **handles)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x^2 + y^2 - c x y where c = 1.5", 2),
        ("ax + by, where a = −2 and b=1e1", 18),
        ("f(u, v) = A u + k v WHERE A = 3; k = .5.", 4),
        ("sum(k x_i) + e where k = 2, e = 1", 7),
        (r"$\alpha x + a1 y$ where $\alpha = 2$, a1 = 3", 8),
    ],
)
def test_named_constants(text, value):
    assert testfuncs.formula(text, 2)([1, 2]) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c x where c = 1,5", "give each constant a number"),
        ("c x where c = y", "give each constant a number"),
        ("c x where c = 1, C = 2", "same name"),
        ("x + y where y = 2", "already has a meaning"),
        ("c x where c = 1e999", "too large"),
        ("b x where c = 1", "unknown name 'b'"),
    ],
)
def test_a_bad_constant_is_named(text, cause):
    with pytest.raises(FormulaError, match=cause):
        testfuncs.formula(text)

"""A log that is held in memory, and one that is given its function."""

import numpy as np
import pandas as pd
import pytest

import abcd
from abcd.hosts.streamlit import uploads
from abcd.views.scene.build import build_scene
from tests.explorer.asking import ask_server, trace_of, unpacked

X = np.random.default_rng(0).uniform(-2, 2, (30, 2))
F = (X[:, 0] - 1) ** 2 + 3 * X[:, 1] ** 2
FRAME = pd.DataFrame({"rate": X[:, 0], "depth": X[:, 1], "loss": F})
FORMULA = "(rate - 1)^2 + 3 depth^2"


@pytest.mark.parametrize(
    ("log", "names"),
    [
        (FRAME, ("rate", "depth")),
        (FRAME.set_index(FRAME.index + 7), ("rate", "depth")),
        ((X, F), ("x1", "x2")),
        ((X.tolist(), F[:, None]), ("x1", "x2")),
        ((FRAME[["rate", "depth"]], FRAME.loss), ("rate", "depth")),
        ((FRAME[["rate", "depth"]].to_dict("records"), F), ("rate", "depth")),
    ],
)
def test_a_table_in_memory_keeps_every_digit(log, names):
    trace = abcd.read_log(log, maximize=False)
    assert (trace.variables, trace.x.tolist(), trace.f.tolist()) == (names, X.tolist(), F.tolist())


@pytest.mark.parametrize(("log", "cause"), [((X, F[1:]), "each row of X needs one value"), (3, "a path, a DataFrame")])
def test_other_things_are_refused(log, cause):
    with pytest.raises(ValueError, match=cause):
        abcd.read_log(log)


def test_a_formula_must_give_the_logs_values_to_their_digits():
    assert build_scene(abcd.read_log(FRAME.round(3), function=FORMULA))["program"]
    with pytest.raises(ValueError, match="does not give the log's values"):
        abcd.read_log(FRAME, function=FORMULA.replace("3", "3.01"))


def test_a_functions_contours_are_its_values_and_are_saved(tmp_path):
    abcd.read_log((X, F), maximize=False, function=lambda x: (x[0] - 1) ** 2 + 3 * x[1] ** 2).save(tmp_path / "log")
    (plane,) = build_scene(trace := abcd.load(tmp_path / "log"))["probes"]["slices"]
    a, b = plane["places"]
    assert plane["f"] == pytest.approx(((a[:, None] - 1) ** 2 + 3 * b**2).ravel())
    assert len(trace.f) == len(F)


def test_with_its_formula_the_app_tests_a_logs_answer_and_goes_on_from_the_lower_point():
    upload = f"upload={uploads.keep('log.csv', FRAME.to_csv(index=False).encode()).token}"
    assert "cannot be tested here" in ask_server("test", upload)["fault"]["text"]
    query = f"{upload}&log_formula={FORMULA.replace('+', '%2B')}"
    tested = unpacked(ask_server("test", query)["tested"])
    assert [finding["kind"] for finding in tested["findings"]][:2] == ["stop", "unconverged"]
    assert tested["ranking"]["change"].tolist() == sorted(tested["ranking"]["change"], reverse=True)
    onward = trace_of(ask_server, ask_server("attempt", query, value={"tested": 1})["query"])
    assert onward.f[0] == pytest.approx(tested["path"]["f"][-1])
    assert onward.result.x == pytest.approx([1, 0], abs=1e-5)

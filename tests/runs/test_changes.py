import pytest

from abcd.runs import changes
from abcd.runs import spec as limits
from abcd.runs.changes import advice
from abcd.runs.factors import offers
from abcd.runs.spec import RunSpec


def handles(spec):
    return [name for name in ("eps", "x0") if name in offers(spec)]


def dragged(spec, change):
    return changes.dragged(spec, change, offers(spec))


def test_a_run_offers_only_the_handles_that_it_can_honour():
    assert handles(RunSpec("branin")) == ["eps", "x0"]
    assert handles(RunSpec("branin", settings={"q": 3})) == handles(RunSpec("branin", method="direct")) == ["eps"]
    assert handles(RunSpec("branin", method="sqp")) == ["x0"]
    assert handles(RunSpec("branin", method="direct-gl")) == []


def test_a_drag_changes_one_thing_and_stays_in_the_box():
    spec = RunSpec("branin", settings={"T1": 5}, seed=3)
    assert spec.changed(dragged(spec, {"x0": [99, 1]})) == RunSpec("branin", settings={"T1": 5}, seed=3, x0=(10.0, 1.0))
    assert spec.changed(dragged(spec, {"eps": 0.25})).settings == {"T1": 5, "eps": 0.25}


@pytest.mark.parametrize(
    "change",
    [None, {}, {"known": 5}, {"x0": [1]}, {"x0": ["1", 2]}, {"x0": [float("nan"), 1]}, {"eps": -1}, {"eps": None}],
)
def test_a_change_that_no_handle_sends_is_refused(change):
    with pytest.raises(ValueError, match=r"x0|eps"):
        RunSpec("branin").changed(dragged(RunSpec("branin"), change)).checked()


def test_a_try_that_the_limit_shortens_says_so(monkeypatch):
    spec = RunSpec("branin", method="direct", max_evals=50)
    trace = spec.record()
    wanted = trace.diagnose()[0].setting["max_evals"]
    assert advice(spec, trace.diagnose(), 0) == ({"max_evals": wanted}, [])
    monkeypatch.setattr(limits, "MAX_EVALUATIONS", 70)
    changed, (message,) = advice(spec, trace.diagnose(), 0)
    assert changed == {"max_evals": 70}
    assert f"max_evals=70, not {wanted}" in message
    monkeypatch.setattr(limits, "MAX_EVALUATIONS", 50)
    with pytest.raises(ValueError, match="limit for this problem is 50 evaluations"):
        advice(spec, trace.diagnose(), 0)

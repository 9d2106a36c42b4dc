import ast
import shutil

import numpy as np
import pytest

from abcd.paper import fingerprints
from abcd.paper.experiments import JONES, PAPERS_SWITCH, every_job, flat, switched, trials
from abcd.paper.fingerprints import _words, fingerprint
from abcd.paper.minima import Census
from abcd.paper.refresh import stale_jobs

REDO = "the stored results are stale: run python -m abcd.paper"
# Short runs whose course does not turn on the last bit, so that any processor repeats them.
WITHOUT_BLAS = [
    flat(),
    *(trial for row in JONES for trial in trials(*row, "DIRECT 1e-4")),
    *trials("hartman-3", 3, "ABCD(1) 1e-6"),
    *trials("rastrigin", 12, "ABCD"),
    *trials("michalewicz", 5, "ABCD without SQP"),
    *trials("sum-squares", 6, "SOO"),
    *trials("rosenbrock", 12, "Pairs in turn")[:1],
]
WITH_BLAS = [
    switched(PAPERS_SWITCH),
    *trials("trid", 6, "SQP alone"),
    *trials("zakharov", 6, "ABCD")[:2],
    *trials("trid", 12, "ABCD, SQP first")[:2],
    *trials("levy", 12, "MCS"),
    *trials("sum-squares", 6, "MCS"),
    *trials("trid", 6, "MCS"),
]


def test_every_result_comes_from_todays_solver(stored):
    jobs = every_job()
    assert {job.method for job in stale_jobs(jobs, stored)} == set(), REDO
    assert set(stored.records) == {job.key for job in jobs}, REDO


@pytest.mark.parametrize("trial", WITHOUT_BLAS + WITH_BLAS, ids=lambda trial: trial.key)
def test_a_sample_of_runs_comes_out_as_stored(stored, trial):
    live, kept = trial.compute(), stored.outcome(trial)
    assert live.end == kept.end, f"{REDO} --all"
    assert live.evaluations == pytest.approx(kept.evaluations, rel=0.1 * (trial in WITH_BLAS)), f"{REDO} --all"
    if trial in WITHOUT_BLAS:
        assert live.error == pytest.approx(kept.error, rel=1e-3, abs=1e-10), f"{REDO} --all"
        assert np.array(live.series) == pytest.approx(np.array(kept.series), rel=1e-3, abs=1e-10), f"{REDO} --all"


@pytest.mark.parametrize("function", ["shekel-7", "hartman-3", "six-hump-camel"])
def test_a_sample_of_counts_comes_out_as_stored(stored, function):
    assert Census(function).compute() == stored.counts(function), f"{REDO} --all"


@pytest.mark.parametrize(
    ("file", "definition", "users"),
    [
        ("solvers/direct/search.py", "search", {"direct", "abcd"}),
        ("solvers/blocks/search.py", "index_sets", {"abcd"}),
        ("solvers/soo.py", "soo", {"soo"}),
        ("core/best.py", "scores", {"direct", "abcd", "soo", "mcs", "sqp"}),
        ("solvers/blocks/method.py", "code", set()),
        ("solvers/direct/methods.py", "listing", set()),
        ("solvers/direct/hull.py", "slopes", set()),
    ],
)
def test_a_change_makes_stale_the_methods_whose_points_it_can_move(file, definition, users, tmp_path, monkeypatch):
    def digests():
        fingerprints._top_level.cache_clear()
        found = {method: fingerprint.__wrapped__(method) for method in ("direct", "abcd", "soo", "mcs", "sqp")}
        fingerprints._top_level.cache_clear()
        return found

    before = digests()
    for folder in ("core", "solvers"):
        shutil.copytree(fingerprints.PACKAGE / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    source = (tmp_path / file).read_text(encoding="utf-8")
    (tmp_path / file).write_text(source.replace(f"def {definition}(", f"def {definition}(more, "), encoding="utf-8")
    assert f"def {definition}(" in source
    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path)
    assert {method for method, digest in digests().items() if digest != before[method]} == users


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("x = (1 +\n 2)  # Why.", "x = 1 + 2", True),
        ('def f():\n "Doc."\n return "It ended."', 'def f():\n return "It has ended."', True),
        ("def f(x: int) -> int: pass", "def f(x): pass", True),
        ("x = 1", "x = 1.5", False),
        ("a < b", "a <= b", False),
        ('when == "first"', 'when == "never"', False),
        ("if a:\n b()\n c()", "if a:\n b()\nelse:\n c()", False),
    ],
)
def test_an_outline_changes_with_the_code_but_not_with_its_wording(one, other, same):
    assert ([*_words(ast.parse(one))] == [*_words(ast.parse(other))]) == same

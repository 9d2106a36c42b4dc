import pytest

from abcd.paper.experiments import trials
from abcd.paper.fingerprints import fingerprint
from abcd.paper.refresh import refresh
from abcd.paper.results import Results

FRESH, STALE, MISSING, UNWANTED, _ = trials("branin", 2, "ABCD(1) 1e-4")


@pytest.fixture
def path(tmp_path):
    digests = {FRESH: fingerprint("abcd"), STALE: "another", UNWANTED: fingerprint("abcd")}
    records = {trial.key: [digest, "Fail(l)", -1, 0, 0, []] for trial, digest in digests.items()}
    Results("", records).save(tmp_path / "results.json")
    return tmp_path / "results.json"


def test_only_missing_and_stale_results_are_computed_and_unwanted_ones_go(path, capsys):
    refresh([FRESH, STALE, MISSING], path, workers=1)
    results = Results.load(path)
    assert "1 up to date: 100%" in capsys.readouterr().err
    assert results.outcome(FRESH).evaluations == -1
    assert [results.outcome(trial)[:2] for trial in (STALE, MISSING)] == [STALE.compute()[:2], MISSING.compute()[:2]]
    assert UNWANTED.key not in results.records


def test_an_interrupted_refresh_of_everything_is_taken_up_by_a_plain_one(path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("abcd.paper.refresh.spread", interrupt)
        with pytest.raises(KeyboardInterrupt):
            refresh([FRESH], path, everything=True)
    assert Results.load(path).outcome(FRESH).evaluations == -1
    assert refresh([FRESH], path).outcome(FRESH)[:2] == FRESH.compute()[:2]

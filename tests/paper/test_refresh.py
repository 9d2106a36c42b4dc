from abcd.paper.experiments import FLAT, trials
from abcd.paper.refresh import refresh
from abcd.paper.results import Results


def test_only_missing_and_stale_results_are_computed_and_unwanted_ones_go(tmp_path, capsys):
    path, (kept, stale, missing, unwanted, _) = tmp_path / "results.json", trials("branin", 2, "ABCD(1) 1e-4")
    earlier = refresh([FLAT, kept, stale, unwanted], path, workers=2)
    earlier.records[kept.key][2] = earlier.records[stale.key][2] = -1
    earlier.records[stale.key][0] = "another"
    earlier.save(path)

    refresh([FLAT, kept, stale, missing], path, workers=1)
    results = Results.load(path)
    assert "2 up to date" in capsys.readouterr().err
    assert results.outcome(kept).evaluations == -1
    assert [results.outcome(trial)[:2] for trial in (stale, missing)] == [stale.compute()[:2], missing.compute()[:2]]
    assert unwanted.key not in results.records
    assert refresh([kept], path, workers=1, everything=True).outcome(kept)[:2] == kept.compute()[:2]

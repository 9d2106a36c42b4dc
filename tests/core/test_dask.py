"""A real cluster of two worker processes on this machine."""

import os

import pytest

import abcd
import testfuncs

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
BOX = [(-1, 2), (-1, 2), (-1, 2)]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path_factory.mktemp("dask"))}
    quick = {"distributed.worker.multiprocessing-method": "forkserver", "distributed.worker.profile.enabled": False}
    with (
        dask.config.set(quick),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_client_and_its_executor_give_the_serial_run(client):
    f = testfuncs.get("hartman-3")
    for method, workers in (("direct", client), ("abcd", client.get_executor())):
        serial = abcd.record(f, f.bounds, method, max_evals=25)
        assert abcd.record(f, f.bounds, method, max_evals=25, workers=workers).events == serial.events


def test_an_exception_on_the_cluster_reaches_the_caller(client):
    with pytest.raises(ZeroDivisionError):
        abcd.minimize(lambda x: 1 / 0, BOX, workers=client)


def test_an_experiment_on_the_cluster_gives_the_serial_rows(client):
    given = {"bowl": (lambda x: x @ x, BOX), "branin": "branin"}, ["direct", "abcd"], {"seed": [0, 1]}
    assert abcd.experiment(*given, max_evals=60, workers=client).equals(abcd.experiment(*given, max_evals=60))
    with pytest.raises(ZeroDivisionError, match="The run that failed is soo on bad") as caught:
        abcd.experiment({"branin": "branin", "bad": (lambda x: 1 / 0, BOX)}, "soo", max_evals=60, workers=client)
    assert caught.value.table["problem"].tolist() == ["branin"]


def test_a_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    def bowl(x):
        return float(((x - 0.3) ** 2).sum())

    serial, death = abcd.record(bowl, BOX, "direct", max_evals=35), tmp_path / "death"
    fatal = serial.x[20]

    def dying_once(x):
        if (x == fatal).all() and not death.exists():
            death.write_text(str(os.getpid()))
            os.kill(os.getpid(), 9)
        return bowl(x)

    before = client.run(os.getpid).values()
    trace = abcd.record(dying_once, BOX, "direct", max_evals=35, workers=client, path=tmp_path / "run")
    assert int(death.read_text()) in before
    assert trace.events == serial.events == abcd.load(tmp_path / "run").events


@pytest.mark.parametrize("way", [lambda client: client, lambda client: client.get_executor()])
def test_values_that_finish_beside_an_exception_reach_the_file(client, way, tmp_path):
    def fails_once(x):
        if int(x[0]) == 7:
            raise ZeroDivisionError
        (tmp_path / f"{x[0]}.done").touch()
        return x[0]

    with pytest.raises(ZeroDivisionError):
        abcd.record(fails_once, [(0, 12)], "abcd", q=12, workers=way(client), path=tmp_path / "run")
    assert sorted(abcd.load(tmp_path / "run").f) == sorted(float(path.stem) for path in tmp_path.glob("*.done"))

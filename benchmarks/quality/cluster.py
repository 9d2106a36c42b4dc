"""The fits again, by the clock: serially, and with batch=8 on a Dask cluster on this machine."""

import time
from statistics import geometric_mean

from distributed import Client, LocalCluster

import abcd
from abcd.events import Array
from benchmarks.quality.suites import SOLVED, Case, cases
from benchmarks.quality.variants import WORKERS

SECONDS_PER_EVALUATION = 0.5  # Spent asleep, so that the workers need no cores of their own.


def seconds_to_solve(case: Case, client: Client | None) -> float:
    """A serial run is not made to wait: its time is that of its evaluations alone."""
    problem = case.problem()

    def slow(x: Array) -> float:
        time.sleep(SECONDS_PER_EVALUATION)
        return problem.fun(x)

    options = {"batch": WORKERS, "workers": client} if client else {}
    began = time.perf_counter()
    fun = slow if client else problem.fun
    result = abcd.minimize(fun, problem.bounds, f_target=problem.f_min, f_tol=SOLVED[0], seed=case.seed, **options)
    if not result.success:
        raise RuntimeError(f"{case.name} was not solved: {result.message}")
    return time.perf_counter() - began if client else result.nfev * SECONDS_PER_EVALUATION


def main() -> None:
    shape = {"n_workers": WORKERS, "threads_per_worker": 1}
    with LocalCluster(host="127.0.0.1", dashboard_address=None, **shape) as cluster, Client(cluster) as client:
        speedups, problems = [], cases("fits", instances=1)
        seconds_to_solve(problems[0], client)  # The workers' imports are not timed.
        for case in problems:
            serial, parallel = seconds_to_solve(case, None), seconds_to_solve(case, client)
            speedups.append(serial / parallel)
            print(f"{case.name}, {case.n} parameters: {serial:.1f} s serially, {parallel:.1f} s on the cluster")
    print(f"{geometric_mean(speedups):.1f} times faster, as a geometric mean")


if __name__ == "__main__":
    main()

"""The solver's own time, as ratios to SciPy's and NLopt's DIRECT: `python benchmarks/speed.py [PART ...]`.

Times are CPU times. The rivals take turns, and each keeps its best.
"""

import argparse
import statistics
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import nlopt
import numpy as np
from scipy import optimize

import abcd
import testfuncs
from testfuncs.catalogue import JONES, Problem

EVALUATIONS = 100_000
Job = Callable[[], int]  # Does the work and returns the number of evaluations.


def sphere(x: np.ndarray) -> float:
    return x.dot(x)


def box(n: int, symmetric: bool = False) -> list[tuple[float, float]]:
    """On a symmetric box many rectangles tie, so DIRECT's batches are far larger."""
    return [(-4.096, 6.144) if symmetric else (-4.096 - 0.37 * i, 6.144 + 0.11 * i) for i in range(n)]


def race(jobs: dict[str, Job], rounds: int) -> dict[str, tuple[float, int]]:
    """Each job's best time, and its evaluations."""
    best = dict.fromkeys(jobs, (np.inf, 0))
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.process_time()
            evaluations = job()
            best[name] = min(best[name], (time.process_time() - start, evaluations))
    return best


def per_evaluation(jobs: dict[str, Job], rounds: int) -> dict[str, float]:
    return {name: 1e6 * seconds / count for name, (seconds, count) in race(jobs, rounds).items()}


def minimize(bounds: list, method: str = "direct", evaluations: int = EVALUATIONS) -> int:
    return abcd.minimize(sphere, bounds, method, max_evals=evaluations).nfev


def record(bounds: list, method: str, path: Path | None = None) -> int:
    if path:
        path.unlink(missing_ok=True)  # An older file would be read, to see whether it must be kept.
    return abcd.record(sphere, bounds, method, max_evals=EVALUATIONS, path=path).result.nfev


def in_scipy_style(direct: Callable, bounds: list, biased: bool) -> int:
    limits = {"maxfun": EVALUATIONS, "maxiter": EVALUATIONS, "vol_tol": 0, "len_tol": 0}
    return direct(sphere, bounds, locally_biased=biased, **limits).nfev


def scalar() -> None:
    print(f"Microseconds per evaluation of x.x, over {EVALUATIONS:,} evaluations")
    for method, n, symmetric in ((m, n, s) for m in ("direct", "direct-l") for n in (2, 10) for s in (False, True)):
        bounds, biased = box(n, symmetric), method == "direct-l"
        jobs = {
            "scipy": partial(in_scipy_style, optimize.direct, bounds, biased),
            "minimize": partial(minimize, bounds, method),
            "abcd.direct": partial(in_scipy_style, abcd.direct, bounds, biased),
        }
        times = per_evaluation(jobs, 3)
        cells = (f"{name} {cost:5.2f} ({cost / times['scipy']:.2f}x)" for name, cost in times.items())
        print(f"  {method:8} {n:2}-D {'symmetric' if symmetric else 'uneven':9}", *cells, sep="  ", flush=True)


def flat() -> None:
    print("Time and peak memory per evaluation of direct, as the run grows")
    for n in (2, 10):
        for evaluations in (10**4, 10**5, 10**6):
            job = partial(minimize, box(n), "direct", evaluations)
            cost = per_evaluation({"direct": job}, 2)["direct"]
            tracemalloc.start()
            job()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"  {n:2}-D {evaluations:9,}  {cost:5.2f} us  {peak / evaluations:4.0f} bytes", flush=True)


def under_constraints(f: Problem, evaluations: int) -> int:
    return abcd.minimize(f, f.bounds, "direct-rev", constraints=f.constraints, max_evals=evaluations).nfev


def constrained() -> None:
    print("Microseconds per evaluation of direct-rev under constraints, and the ratio to the shortest run")
    for f in map(testfuncs.get, ("gomez", "g06", "welded-beam")):
        times = per_evaluation({f"{k:,}": partial(under_constraints, f, k) for k in (2_000, 20_000, 200_000)}, 1)
        cells = (f"{name}: {cost:4.0f} ({cost / times['2,000']:.2f}x)" for name, cost in times.items())
        print(f"  {f.name:12}", *cells, sep="  ", flush=True)


def ours_to_target(f: Problem, method: str) -> int:
    goal = {"f_target": f.f_min, "f_tol": 1e-4 * abs(f.f_min), "max_evals": EVALUATIONS}
    return abcd.minimize(f, f.bounds, method, vectorized=True, **goal).nfev


def scipy_to_target(f: Problem, biased: bool) -> int:
    limits = {"maxfun": 20_000, "maxiter": 6000, "vol_tol": 0, "len_tol": 0}
    return optimize.direct(f, f.bounds, locally_biased=biased, f_min=f.f_min, **limits).nfev


def nlopt_to_target(f: Problem, biased: bool) -> int:
    solver = nlopt.opt(nlopt.GN_ORIG_DIRECT_L if biased else nlopt.GN_ORIG_DIRECT, f.n)
    low, high = np.transpose(f.bounds)
    solver.set_lower_bounds(low)
    solver.set_upper_bounds(high)
    solver.set_min_objective(lambda x, _: f(x))
    solver.set_param("magic_eps", 1e-4)
    solver.set_stopval(f.f_min + 1e-4 * abs(f.f_min))
    solver.set_maxeval(20_000)
    solver.optimize((low + high) / 2)
    return solver.get_numevals()


def jones() -> None:
    print("Milliseconds (evaluations) to a relative error of 1e-4; ours takes each batch in one call")
    for method in ("direct", "direct-l"):
        ratios, biased = [], method == "direct-l"
        for f in map(testfuncs.get, JONES):
            jobs = {
                "scipy": partial(scipy_to_target, f, biased),
                "nlopt": partial(nlopt_to_target, f, biased),
                "ours": partial(ours_to_target, f, method),
            }
            best = race(jobs, 15)
            ratios.append(best["ours"][0] / min(best["scipy"][0], best["nlopt"][0]))
            cells = (f"{name} {1e3 * seconds:6.2f} ({count:4})" for name, (seconds, count) in best.items())
            print(f"  {method:8} {f.name:15}", *cells, f"{ratios[-1]:.2f}x", sep="  ", flush=True)
        print(f"  {method}: {statistics.geometric_mean(ratios):.2f}x the faster peer, in geometric mean")


def recording() -> None:
    print(f"Microseconds per evaluation of x.x with recording, over {EVALUATIONS:,} evaluations")
    with tempfile.TemporaryDirectory() as folder:
        for method, n in (("direct", 2), ("direct", 10), ("abcd-plus", 10)):
            jobs = {
                "minimize": partial(minimize, box(n), method),
                "record": partial(record, box(n), method),
                "record to a file": partial(record, box(n), method, Path(folder, "run.trace")),
            }
            times = per_evaluation(jobs, 3)
            cells = (f"{name} {cost:5.2f} ({cost / times['minimize']:.2f}x)" for name, cost in times.items())
            print(f"  {method:9} {n:2}-D", *cells, sep="  ", flush=True)


def bowl(x: np.ndarray, centre: np.ndarray) -> float:
    offset = x - centre
    return float(offset**2 @ np.linspace(1, 30, len(x)) + np.sum(np.diff(offset) ** 2))


def sqp() -> None:
    print("Seconds (evaluations) for a descent with differences, where half the variables end on a bound")
    for n in (30, 300):
        centre, start, bounds = np.resize([0.3, 2.0], n), np.zeros(n), [(-1, 1)] * n
        options = {"maxfun": 10**6, "ftol": 1e-10}
        theirs = partial(optimize.minimize, bowl, start, (centre,), "L-BFGS-B", bounds=bounds, options=options)
        ours = partial(abcd.minimize, bowl, bounds, "sqp", x0=start, args=(centre,))
        best = race({"L-BFGS-B": lambda run=theirs: run().nfev, "sqp": lambda run=ours: run().nfev}, 3)
        cells = (f"{name} {seconds:6.3f} ({count:,})" for name, (seconds, count) in best.items())
        print(f"  {n:3}-D", *cells, f"{best['sqp'][0] / best['L-BFGS-B'][0]:.2f}x", sep="  ", flush=True)


PARTS = {part.__name__: part for part in (scalar, flat, constrained, jones, recording, sqp)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    chosen = parser.parse_args().parts or PARTS
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}")
    for name in chosen:
        PARTS[name]()

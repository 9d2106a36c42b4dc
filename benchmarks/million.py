"""Long runs: `python benchmarks/million.py [METHOD:N ...]`.

For each stage, the CPU time and the memory per evaluation as a run grows to a million. Each stage of each size has
a process of its own, so that its memory is the rise of that process's peak.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import abcd
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack

SIZES = (10**4, 10**5, 10**6)
STAGES = ("record", "record to a file", "save", "load", "diagnose", "scene")
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


def rastrigin(x: np.ndarray) -> np.ndarray:
    return (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=-1)


def measured(job: Callable[[], Any]) -> tuple[float, int]:
    """The job's CPU seconds and bytes, in a fork of this process."""

    def child() -> None:
        start, peak = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        job()
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
        answers.put((time.process_time() - start, grown * BYTES_PER_UNIT))

    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    process = context.Process(target=child)
    process.start()
    process.join()
    if process.exitcode:
        sys.exit("a stage failed")
    return answers.get()


def row(method: str, n: int, evaluations: int, path: Path) -> None:
    bounds = [(-4.096 - 0.37 * i, 6.144 + 0.11 * i) for i in range(n)]

    def record(**options: Any) -> abcd.Trace:
        return abcd.record(rastrigin, bounds, method, max_evals=evaluations, vectorized=True, **options)

    path.unlink(missing_ok=True)  # An older file would be read, to see whether it must be kept.
    costs = {"record": measured(record), "record to a file": measured(lambda: record(path=path))}
    costs["load"] = measured(lambda: abcd.load(path))
    trace = abcd.load(path)
    costs["save"] = measured(lambda: trace.save(path))
    costs["diagnose"] = measured(trace.diagnose)
    costs["scene"] = measured(lambda: pack(build_scene(trace)))
    count = len(trace.f)
    cells = (f"{1e6 * costs[stage][0] / count:8.2f} us {costs[stage][1] / count:5.0f} B" for stage in STAGES)
    print(f"{method:9} {n:3} {count:9,}", *cells, f"{path.stat().st_size / count:6.1f} B", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", metavar="METHOD:N", default=["direct:2", "direct:10"])
    runs = [run.split(":") for run in parser.parse_args().runs]
    print(f"{'method':9} {'n':>3} {'count':>9}", *(f"{stage:>19}" for stage in STAGES), f"{'file':>8}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for (method, n), size in ((run, size) for run in runs for size in SIZES):
            measured(lambda: row(method, int(n), size, Path(folder, "run.trace")))  # noqa: B023

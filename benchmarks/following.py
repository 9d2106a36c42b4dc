"""Following a live run: `python benchmarks/following.py`.

The CPU time and the size of an update of the scene, early and late in a run, beside those of the whole scene.
"""

import statistics
import time

import abcd
import testfuncs
from abcd.trace.growing import OpenRecord
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack

EVENTS_PER_UPDATE = 3
EVALUATIONS = 40_000


def row(method: str, n: int) -> str:
    problem = testfuncs.get("rosenbrock", n)
    trace = abcd.record(problem, problem.bounds, method, max_evals=EVALUATIONS)
    record = OpenRecord(trace.started, trace.subject)
    builder, updates = SceneBuilder(record), []
    builder.catch_up()
    for first in range(1, len(trace.events) - EVENTS_PER_UPDATE, EVENTS_PER_UPDATE):
        record.extend(trace.events[first : first + EVENTS_PER_UPDATE])
        start = time.process_time()
        size = len(pack(builder.gain() or {}))
        updates.append((1e3 * (time.process_time() - start), size / 1e3))
    start = time.process_time()
    whole = len(pack(build_scene(trace))) / 1e3
    tenth = len(updates) // 10
    costs = [map(statistics.median, zip(*some, strict=True)) for some in (updates[:tenth], updates[-tenth:])]
    costs.append((1e3 * (time.process_time() - start), whole))
    return f"| {method}, {n} variables | " + " | ".join(f"{ms:.1f} ms, {kb:.1f} kB" for ms, kb in costs) + " |"


if __name__ == "__main__":
    print("| run | first tenth | last tenth | whole scene |\n| --- | --- | --- | --- |")
    for method, n in (("abcd", 100), ("abcd-plus", 10), ("direct", 4)):
        print(row(method, n))

"""python -m benchmarks.diagnosis [tuning | held-out] [--misses] [--cause KIND]"""

import argparse
import math
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

import abcd
from benchmarks.diagnosis.cases import Case, healthy, planted
from benchmarks.diagnosis.models import HALVES, Model

SAME = 1e-3  # Results this close, as a share of a typical point's excess, count as equal.


def run(case: Case, setting: dict[str, Any] | None = None) -> abcd.Trace:
    return abcd.record(case.make(), **{"on_error": "skip"} | case.options | (setting or {}))


def outcome(case: Case, trace: abcd.Trace) -> tuple[float, float]:
    """The violation and the true value at the returned point. Lower is better."""
    if not math.isfinite(trace.result.fun):
        return math.inf, math.inf
    return trace.result.get("maxcv", 0.0), case.judge(trace.result.x) if case.judge else trace.sign * trace.result.fun


def compare(model: Model, before: tuple[float, float], after: tuple[float, float]) -> int:
    """1 if the advice helped, -1 if it did harm."""
    gain, slack = (
        (before[0] - after[0], SAME * before[0])
        if before[0] or after[0]
        else (before[1] - after[1], SAME * model.typical)
    )
    return int(np.sign(gain)) if abs(gain) > slack else 0


def went_well(model: Model, case: Case, trace: abcd.Trace) -> bool:
    """A well-posed run is healthy only if it found the minimum, which a longer run of the default method tells."""
    longer = run(case, {"method": "abcd-plus", "max_evals": 2 * case.options["max_evals"], "seed": 1})
    return compare(model, outcome(case, trace), outcome(case, longer)) < 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", nargs="?", choices=HALVES, default="held-out")
    parser.add_argument("--misses", action="store_true", help="print each case that went wrong")
    parser.add_argument("--cause", help="only this kind of finding, or healthy")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    rows: dict[str, list[tuple[bool, bool, int]]] = defaultdict(list)
    quiet, unsolved = [], 0
    for model in HALVES[options.half]:
        for case in (*planted(model), *healthy(model)):
            if options.cause not in (None, case.cause or "healthy"):
                continue
            trace = run(case)
            first = next((finding for finding in trace.diagnose() if finding.alarm), None)
            effect = 0
            if case.cause:
                setting = first.setting if first else {}
                effect = compare(model, outcome(case, trace), outcome(case, run(case, setting))) if setting else 0
                right = first is not None and first.kind == case.cause
                rows[case.cause].append((right, bool(setting), effect))
            elif went_well(model, case, trace):
                quiet.append(right := first is None)
            else:
                right, unsolved = True, unsolved + 1
            if options.misses and (not right or effect < 0):
                told = f"{first.kind}: {first.evidence} {first.setting}" if first else "no alarm"
                print(f"{case.cause or 'healthy'} in {model.name} ({case.name}){', WORSE' * (effect < 0)} -> {told}")
    rows["all"] = [row for some in rows.values() for row in some]
    print("| planted cause | runs | named first | with a setting to try | better | worse |\n" + "| --- " * 6 + "|")
    for cause, found in rows.items():
        named, tried, effects = np.array(found, int).reshape(-1, 3).T
        print(f"| {cause} | {len(found)} | {named.sum()} | {tried.sum()} | {sum(effects > 0)} | {sum(effects < 0)} |")
    print(f"\nHealthy runs with an alarm: {quiet.count(False)} of {len(quiet)}.")
    print(f"Well-posed runs that missed the minimum, and so are not counted: {unsolved}.")


main()

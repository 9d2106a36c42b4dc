"""Run whatever is not in the cache yet, then rewrite the tables and the picture of docs/quality.md."""

import argparse
import re
from pathlib import Path

from benchmarks.quality import tables
from benchmarks.quality.peers import LQ_CMA, NOISY_PEERS, PEERS, Solver
from benchmarks.quality.profiles import draw_profiles
from benchmarks.quality.runs import Results, outcomes
from benchmarks.quality.suites import FIRST_REPORTED, cases
from benchmarks.quality.variants import ABLATIONS, NOISY, PLUS, WITH_WORKERS

DOCS = Path(__file__).parents[2] / "docs"
SHOWN_BUDGETS = {"bbob-short": (10, 20), "shifted-short": (10, 20), "bbob-mixint": (20, 100), "bbob": (100, 2000)}
SHOWN_BUDGETS |= dict.fromkeys(("bbob-20", "gtop"), (20, 100, 500))
PROFILED = ("bbob-short", "shifted-short", "bbob-mixint", "bbob-constrained", "shifted", "bbob", "gkls", "gtop")
ABLATION_INSTANCES = {
    "bbob-short": 2,
    "bbob-n5": 1,
    "designs": 3,
    "bbob-mixint": 4,
    "shifted": 2,
    "gkls": 8,
    "twelve": 5,
}


def run_suite(suite: str, solvers: list[Solver], first: int = FIRST_REPORTED, instances: int | None = None) -> Results:
    return {solver.name: outcomes(solver, cases(suite, first, solver.instances or instances)) for solver in solvers}


def publish(blocks: dict[str, str]) -> None:
    """Each table replaces the text between its markers in the page."""
    page = DOCS / "quality.md"
    text = page.read_text(encoding="utf-8")
    for name, block in blocks.items():
        print(f"\n{name}\n\n{block}")
        text, found = re.subn(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{block}\n\n\2", text)
        if found != 1:
            raise ValueError(f"{page} needs one <!-- {name} --> marker, followed by <!-- end -->")
    page.write_text(text, encoding="utf-8")


def compare() -> None:
    results = {suite: run_suite(suite, [PLUS, *peers]) for suite, peers in PEERS.items()}
    for suite, runs in results.items():
        budgets, limits = SHOWN_BUDGETS.get(suite), {peer.name: peer.per_variable for peer in PEERS[suite]}
        publish({suite: tables.shares(runs, *budgets, limits=limits) if budgets else tables.solved_and_cost(runs)})
        runs.pop(LQ_CMA.name, None)  # It stops early, so it has no whole profile and no losses to list.
    draw_profiles({suite: results[suite] for suite in PROFILED}, DOCS / "images" / "quality-profiles.png")
    fits = {suite: run_suite(suite, [PLUS, *WITH_WORKERS]) for suite in ("fits", "ill-fits")}
    publish({"fits": tables.rounds(fits), "losses": tables.losses(results)})


def compare_under_noise() -> None:
    results = {suite: run_suite(suite, [NOISY, PLUS, *peers]) for suite, peers in NOISY_PEERS.items()}
    publish({"noise": tables.under_noise(results)})


def ablate() -> None:
    results = {suite: run_suite(suite, [PLUS, *ABLATIONS], 1, count) for suite, count in ABLATION_INSTANCES.items()}
    publish({"ablation": tables.ablation(results)})


def main() -> None:
    parts = {"comparison": compare, "noise": compare_under_noise, "ablation": ablate}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one of the three parts")
    only = parser.parse_args().only
    for part in [parts[only]] if only else parts.values():
        part()


if __name__ == "__main__":
    main()

"""Run whatever is not in the cache yet, then rewrite the tables and the picture of docs/quality.md."""

import argparse
import re
from pathlib import Path

from benchmarks.quality import tables
from benchmarks.quality.peers import PEERS, Solver
from benchmarks.quality.profiles import draw_profiles
from benchmarks.quality.runs import Results, outcomes
from benchmarks.quality.suites import FIRST_REPORTED, cases
from benchmarks.quality.variants import ABLATIONS, PLUS, WITH_WORKERS

DOCS = Path(__file__).parents[2] / "docs"
SHOWN_BUDGETS = {"bbob-short": (10, 20), "shifted-short": (10, 20), "bbob-mixint": (20, 100), "bbob": (100, 2000)}
ABLATION_INSTANCES = {"shifted": 5, "bbob": 5, "gkls": 20, "bbob-mixint": 5, "twelve": 5}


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


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    parser.add_argument("--only", choices=["comparison", "ablation"], help="run one of the two parts")
    only = parser.parse_args().only
    if only != "ablation":
        results = {suite: run_suite(suite, [PLUS, *peers]) for suite, peers in PEERS.items()}
        draw_profiles(results, DOCS / "images" / "quality-profiles.png")
        for suite, runs in results.items():
            budgets = SHOWN_BUDGETS.get(suite)
            publish({suite: tables.shares(runs, *budgets) if budgets else tables.solved_and_cost(runs)})
        publish({"fits": tables.rounds(run_suite("fits", [PLUS, *WITH_WORKERS])), "losses": tables.losses(results)})
    if only != "comparison":
        results = {suite: run_suite(suite, [PLUS, *ABLATIONS], 1, count) for suite, count in ABLATION_INSTANCES.items()}
        print(tables.ablation(results))


if __name__ == "__main__":
    main()

"""Run whatever is not in the cache yet, then rewrite the tables and the picture of docs/quality.md."""

import argparse
import re
from pathlib import Path

from benchmarks.quality import tables
from benchmarks.quality.peers import PEERS, Solver
from benchmarks.quality.profiles import draw_profiles
from benchmarks.quality.runs import Results, outcomes
from benchmarks.quality.suites import INSTANCES, TUNING_INSTANCES, cases
from benchmarks.quality.variants import ABLATIONS, PLUS

DOCS = Path(__file__).parents[2] / "docs"


def run_suite(suite: str, solvers: list[Solver], tuning: bool = False) -> Results:
    return {solver.name: outcomes(solver, cases(suite, tuning)) for solver in solvers}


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
        results = {suite: run_suite(suite, [PLUS, *PEERS]) for suite in INSTANCES}
        draw_profiles(results, DOCS / "images" / "quality-profiles.png")
        publish(
            {
                "targets": tables.targets(results),
                "jones and hedar": tables.jones_and_hedar(results),
                "bbob": tables.bbob(results["bbob"]),
                "gkls": tables.gkls(results["gkls"]),
                "losses": tables.losses(results),
            }
        )
    if only != "comparison":
        results = {suite: run_suite(suite, [PLUS, *ABLATIONS], tuning=True) for suite in TUNING_INSTANCES}
        publish({"ablation": tables.ablation(results)})


if __name__ == "__main__":
    main()

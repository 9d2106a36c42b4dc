"""`python -m abcd.paper`: bring the stored results, and the verdicts in the manual and the README, up to date."""

import argparse
import sys
from pathlib import Path

from abcd.paper.claims import judge
from abcd.paper.experiments import every_job
from abcd.paper.refresh import refresh
from abcd.paper.results import STORE
from abcd.paper.verdicts import with_tally, with_verdicts

MANUAL = Path(__file__).parents[2] / "docs" / "paper.md"
README = MANUAL.parents[1] / "README.md"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m abcd.paper", description="Recompute the paper's stale results.")
    parser.add_argument("--all", action="store_true", help="recompute even the results whose solver has not changed")
    parser.add_argument("--workers", type=int, metavar="N", help="processes to use (default: one for each core)")
    options = parser.parse_args()
    if options.workers is not None and options.workers < 1:
        parser.error(f"--workers must be at least 1, not {options.workers}")
    try:
        results = refresh(every_job(), STORE, options.workers, options.all)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished runs are saved: run python -m abcd.paper to go on.")
    verdicts = judge(results)
    if MANUAL.exists():
        MANUAL.write_text(with_verdicts(MANUAL.read_text(encoding="utf-8"), verdicts), encoding="utf-8")
        README.write_text(with_tally(README.read_text(encoding="utf-8"), verdicts), encoding="utf-8")
    for verdict in verdicts:
        print(f"{verdict.grade:<23} {verdict.first.exhibit:<9} {verdict.first.claim}")


if __name__ == "__main__":
    main()

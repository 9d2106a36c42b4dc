"""Data profiles: the share of targets reached against the evaluations spent."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from benchmarks.quality.runs import Results
from benchmarks.quality.suites import SUITES
from benchmarks.quality.tables import OURS

COLOURS = [*colormaps["tab10"].colors, *colormaps["Set2"].colors]


def draw_profiles(results: dict[str, Results], path: Path) -> None:
    """Each panel shows the runs that all of its solvers made."""
    figure, lines = Figure(figsize=(12, 6.6), layout="constrained"), {}
    peers = list(dict.fromkeys(name for solvers in results.values() for name in solvers if name != OURS))
    for axes, (suite, solvers) in zip(figure.subplots(2, 4, sharey=True).flat, results.items(), strict=True):
        budgets, common = np.geomspace(1, SUITES[suite].per_variable, 200), min(solvers.values(), key=len)
        for name, outcomes in solvers.items():
            spent = sorted(hit / case.n for case in common for hit in outcomes[case])
            reached = np.searchsorted(spent, budgets, side="right") / sum(len(case.targets) for case in common)
            look = {"color": "black", "linewidth": 2.2} if name == OURS else {"color": COLOURS[peers.index(name)]}
            (lines[name],) = axes.plot(budgets, reached, "--" if "DIRECT" in name else "-", **look)
        axes.set(title=SUITES[suite].title, xscale="log", xlim=budgets[[0, -1]], ylim=(0, 1.02))
        axes.set_xlabel("evaluations per variable")
        axes.grid(color="0.92")
    figure.supylabel("share of targets reached", fontsize="medium")
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=7, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)

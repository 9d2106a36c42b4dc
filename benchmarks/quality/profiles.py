"""Data profiles: the share of targets reached against the evaluations spent."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.quality.runs import Results
from benchmarks.quality.suites import EVALUATIONS_PER_VARIABLE, TITLES

COLOURS = ("#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#cc79a7", "#e69f00", "#e69f00")


def draw_profiles(results: dict[str, Results], path: Path) -> None:
    figure = Figure(figsize=(9, 6.6), layout="constrained")
    budgets = np.geomspace(1, EVALUATIONS_PER_VARIABLE, 200)
    for axes, (suite, solvers) in zip(figure.subplots(2, 2).flat, results.items(), strict=True):
        for colour, (name, outcomes) in zip(COLOURS, solvers.items(), strict=True):
            spent = sorted(hit / case.n for case, hits in outcomes.items() for hit in hits)
            reached = np.searchsorted(spent, budgets, side="right") / sum(len(case.targets) for case in outcomes)
            style = "--" if name.endswith("-L") else "-"
            axes.plot(budgets, reached, style, color=colour, label=name, linewidth=2.2 if name == "ABCD+" else 1.2)
        axes.set(title=TITLES[suite], xscale="log", xlim=budgets[[0, -1]], ylim=(0, 1.02))
        axes.set(xlabel="evaluations per variable", ylabel="share of targets reached")
        axes.grid(color="0.92")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)

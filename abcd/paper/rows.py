"""The rows that a visitor can rerun."""

from abcd.paper.experiments import (
    FAMILIES,
    GRIDS,
    JONES,
    PAPERS_SWITCH,
    RIVALS,
    Instance,
    Job,
    instances,
    single_runs,
    title,
    trials,
)
from abcd.paper.minima import Census
from abcd.paper.readings import DEFAULTS, Reading
from abcd.solvers.registry import METHODS


def rows_of(exhibit: str, reading: Reading = DEFAULTS, switch: int = PAPERS_SWITCH) -> dict[str, dict[Job, str]]:
    """Each row by its name, with its jobs and their labels. `switch` is where Figure 5 applies SQP."""
    if trial := single_runs(reading, switch).get(exhibit):
        label = METHODS[trial.method].title + (f", SQP after sub-problem {switch}" if exhibit == "Figure 5" else "")
        return {_name((trial.function, trial.n)): {trial: label}}
    if exhibit == "Table 1":
        return {title(function): {Census(function): "The count of minima"} for function, _ in JONES}
    if exhibit == "Table 3":
        return {title(function): _labelled(instances(function), RIVALS, reading) for function in FAMILIES}
    rows, columns = GRIDS[exhibit]
    return {_name(row): _labelled([row], columns, reading) for row in rows}


def _name(row: Instance) -> str:
    return f"{title(row[0])}, n = {row[1]}"


def _labelled(rows: list[Instance], columns: tuple[str, ...], reading: Reading) -> dict[Job, str]:
    return {
        trial: column + (f", n = {n}" if len(rows) > 1 else "") + (f", seed {trial.seed}" if len(runs) > 1 else "")
        for function, n in rows
        for column in columns
        for runs in [trials(function, n, column, reading)]
        for trial in runs
    }

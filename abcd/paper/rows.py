"""The rows that a visitor can rerun."""

from abcd.paper.experiments import (
    FAMILIES,
    GRIDS,
    JONES,
    RIVALS,
    SINGLE_RUNS,
    Instance,
    Job,
    instances,
    title,
    trials,
)
from abcd.paper.minima import Census
from abcd.solvers.registry import METHODS


def rows_of(exhibit: str) -> dict[str, dict[Job, str]]:
    """Each row by its name, with its jobs and their labels."""
    if exhibit in SINGLE_RUNS:
        trial = SINGLE_RUNS[exhibit]
        return {_name((trial.function, trial.n)): {trial: METHODS[trial.method].title}}
    if exhibit == "Table 1":
        return {title(function): {Census(function): "The count of minima"} for function, _ in JONES}
    if exhibit == "Table 3":
        return {title(function): _labelled(instances(function), RIVALS) for function in FAMILIES}
    rows, columns = GRIDS[exhibit]
    return {_name(row): _labelled([row], columns) for row in rows}


def _name(row: Instance) -> str:
    return f"{title(row[0])}, n = {row[1]}"


def _labelled(rows: list[Instance], columns: tuple[str, ...]) -> dict[Job, str]:
    return {
        trial: column + f", n = {n}" * (len(rows) > 1) + f", seed {trial.seed}" * (len(runs) > 1)
        for function, n in rows
        for column in columns
        for runs in [trials(function, n, column)]
        for trial in runs
    }

"""The tables of known tools, told by their columns' names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from abcd.logs.tables.columns import Column, listed, to_number
from abcd.logs.tables.names import VALUE_NAME, is_measured
from abcd.logs.tables.sheet import Sheet
from abcd.trace.csv_export import ESTIMATE

AX_OWN = r"|unnamed:_\d+|trial_index|arm_name|trial_status|(status_|fail_)?reason|generation_\w+|is_feasible"
DAKOTA_RESPONSES = r"(obj_fn|response_fn|least_sq_term|nln_(in)?eq_con)(_\d+)?"


@dataclass(frozen=True)
class Known:
    """What a tool's table says of itself. `objectives` may be none or several, and then the user must name one.

    `maximize` is None where the tool does not record its direction. `equalities` are among the `constraints`.
    A tool for `tuning` has integers and log scales.
    """

    tool: str
    objectives: list[Column]
    variables: list[Column]
    constraints: list[Column] = field(default_factory=list)
    equalities: list[Column] = field(default_factory=list)
    maximize: bool | None = False
    tuning: bool = False
    prefix: str = ""
    errors: Column | None = None
    counter: Column | None = None
    outputs: list[Column] = field(default_factory=list)
    equality_tol: float = 1e-4  # Most tools do not say how nearly they held an equality.
    layout_doubt: str = ""
    doubt: str = ""


def recognise(sheet: Sheet) -> Known | None:
    """It may add a column to the sheet, computed from those that the tool wrote."""
    tools: tuple[Callable[[Sheet], Known | None], ...] = (_printed, _own, _sklearn, _ax, _dakota, _bayes_opt, _optuna)
    return next(filter(None, (tool(sheet) for tool in tools)), None)


def _named(sheet: Sheet, pattern: str) -> list[Column]:
    return [column for column in sheet.columns if re.fullmatch(pattern, column.key)]


def _one(sheet: Sheet, pattern: str) -> Column | None:
    return next(iter(_named(sheet, pattern)), None)


def _add(sheet: Sheet, name: str, values: list[float]) -> Column:
    sheet.columns.append(Column.computed(name, len(sheet.columns), np.array(values, float)))
    return sheet.columns[-1]


def _flag_as_constraint(sheet: Sheet, pattern: str) -> list[Column]:
    """From a column that says True where a point is feasible."""
    flags = [[word.strip().lower() for word in column.words] for column in _named(sheet, pattern) if column.words]
    return [_add(sheet, "infeasible", [word != "true" for word in words]) for words in flags]


def _printed(sheet: Sheet) -> Known | None:
    if not sheet.layout.tool:
        return None
    roles = _named(sheet, "f"), _named(sheet, r"x\d+"), _named(sheet, r"g\d+")
    return Known(sheet.layout.tool, *roles, layout_doubt=sheet.layout.layout_doubt)


def _own(sheet: Sheet) -> Known | None:
    """Our export, whose variables may have any name."""
    keys = [column.key for column in sheet.columns]
    at = max((k for k in range(2, len(keys) - 1) if keys[k : k + 2] == ["f", "phase"]), default=0)
    first = 0 if keys[0] else 1  # A DataFrame's index may come before.
    if not at or keys[first] != "evaluation":
        return None
    variables, value, after = sheet.columns[first + 1 : at], sheet.columns[at], sheet.columns[at + 2 :]
    constraints = [column for column in after if re.fullmatch(r"[gh]\d+", column.key)]
    equalities = [column for column in constraints if column.key.startswith("h")]
    errors = next((column for column in after if column.key == "error"), None)
    maximize = "maximi" in value.name.lower()
    known = Known("ABCD Explorer", [value], variables, constraints, equalities, maximize, errors=errors)
    known = replace(known, counter=next((column for column in after if column.key.startswith("log_")), None))
    violation = next((column for column in after if column.key == "violation"), None)
    taken = {*constraints, errors, known.counter, violation}
    if tuple(column.key for column in after[:2]) == ESTIMATE:
        doubt = "A log's best point is its luckiest draw. This run's own answer is the last row that has an f_mean."
        known, taken = replace(known, doubt=doubt), {*taken, *after[:2]}
    known = replace(known, outputs=[column for column in after if column not in taken and not column.source])
    return replace(known, equality_tol=_tolerance_used(equalities, violation)) if equalities and violation else known


def _tolerance_used(equalities: list[Column], violation: Column) -> float:
    """The least `equality_tol` under which the feasible rows are feasible. It is a share of the largest |h| so far."""
    h = np.nan_to_num(np.abs([column.values for column in equalities]), posinf=0.0)
    shares = h / np.maximum.accumulate(h, axis=1).clip(1e-300, 1)
    return float(shares[:, violation.values == 0].max(initial=0.0)) * (1 + 1e-9)


def _sklearn(sheet: Sheet) -> Known | None:
    scores, variables = _named(sheet, "mean_test_.+"), _named(sheet, "param_.+")
    if not (scores and variables):
        return None
    halving = "Successive halving scores its rounds on different amounts of data, so the highest may not be its pick."
    doubt = halving if _one(sheet, "n_resources") else ""
    # It always maximises. But people turn the sign of a score such as neg_log_loss, which its ranks then show.
    score, rank = scores[0], _one(sheet, re.escape(scores[0].key.replace("mean", "rank", 1)))
    turned = rank and not (rank.fault or score.fault) and (score.values > score.values[rank.values.argmin()]).any()
    maximize = None if turned else True
    return Known("scikit-learn", scores, variables, maximize=maximize, tuning=True, prefix="param_", doubt=doubt)


def _ax(sheet: Sheet) -> Known | None:
    """Ax puts the metrics before the parameters, with nothing between. Only a trial with no result shows where."""
    columns = [column for column in sheet.columns if not re.fullmatch(AX_OWN, column.key)]
    status = _one(sheet, "trial_status")
    if not (status and _one(sheet, "arm_name") and len(columns) > 1):
        return None
    empty = [row for row, word in enumerate(status.words) if word.strip().upper() in ("FAILED", "RUNNING", "CANDIDATE")]
    numeric = [column for column in columns if column.numeric and not column.fault]
    metrics = [column for column in numeric if empty and np.isnan(column.values[empty]).all()]
    sure = metrics or len(columns) == 2 or VALUE_NAME.fullmatch(columns[0].key)
    metrics = metrics or [columns[0], *takewhile(lambda column: is_measured(column.key), columns[1:-1])]
    variables = [column for column in columns if column not in metrics]
    doubt = "" if sure else f"Ax does not mark where its metrics end, so {listed(variables)} are taken for parameters."
    constraints = _flag_as_constraint(sheet, "is_feasible")
    return Known("Ax", metrics, variables, constraints, maximize=None, tuning=True, layout_doubt=doubt)


def _dakota(sheet: Sheet) -> Known | None:
    """The variables come before the responses, which keep Dakota's names unless the study gave its own."""
    columns = [column for column in sheet.columns if column.key.lstrip("%") not in ("eval_id", "interface")]
    responses = _named(sheet, DAKOTA_RESPONSES)
    if len(columns) < 2 or not (responses or len(sheet.columns) - len(columns) == 2):
        return None
    if not responses:
        count = next((k for k, column in enumerate(columns) if k and VALUE_NAME.fullmatch(column.key)), -1)
        doubt = f"Dakota does not mark where its responses begin, so {columns[count]} is taken for the objective."
        return Known("Dakota", [columns[count]], columns[:count], maximize=None, layout_doubt=doubt)
    variables = [column for column in columns if column.place < responses[0].place]
    objectives = _named(sheet, r"(obj|response)_fn(_\d+)?")
    if terms := _named(sheet, r"least_sq_term_\d+"):
        with np.errstate(over="ignore"):
            objectives = [_add(sheet, "sum of squares", np.square([term.values for term in terms]).sum(axis=0))]
    limits = _named(sheet, r"nln_\w+"), _named(sheet, r"nln_eq_\w+")
    return Known("Dakota", objectives, variables, *limits, maximize=False if terms else None)


def _bayes_opt(sheet: Sheet) -> Known | None:
    keys, parameters = [column.key for column in sheet.columns], _named(sheet, "params_.+")
    if keys[:2] == ["iter", "target"]:
        parameters = [column for column in sheet.columns[2:] if column.key != "allowed"]
    if "target" not in keys or not parameters or "number" in keys:
        return None
    constraints = _flag_as_constraint(sheet, "allowed")
    cut = [column for column in parameters if any(word.strip().endswith("...") for word in column.words)]
    doubt = f"The screen shortens the options in {listed(cut)}, so any that begin alike are read as one." if cut else ""
    target = _named(sheet, "target")
    return Known("bayes_opt", target, parameters, constraints, maximize=True, prefix="params_", doubt=doubt)


def _optuna(sheet: Sheet) -> Known | None:
    """Also any other table that marks its parameters in this way."""
    variables = _named(sheet, "params_.+")
    if not variables:
        return None
    others = [column for column in sheet.columns if column not in variables and column.numeric]
    objectives = (
        _named(sheet, "values?(_.+)?")
        or [column for column in others if VALUE_NAME.fullmatch(column.key)]
        or [column for column in others if is_measured(column.key)]
    )
    constraints = _named(sheet, "system_attrs_constraints:.+")
    for column in _named(sheet, "system_attrs_constraints"):  # Each cell is a tuple.
        tuples = ([to_number(part) for part in re.findall(r"[^()\[\],\s]+", cell)] for cell in column.words)
        largest = [np.max(np.array(values or [None], float)) for values in tuples]
        constraints += [_add(sheet, "largest constraint", largest)] if largest else []
    tool = "Optuna" if _one(sheet, "number") else ""
    return Known(tool, objectives, variables, constraints, maximize=None, tuning=True, prefix="params_")

"""`abcd app log.csv --function model.py:loss`: another solver's log with the function that it ran on."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace
from abcd.cli.files import log_roles, open_run
from abcd.cli.model import Model
from abcd.cli.problem import CODE, coded_problem, read_constraint
from abcd.cli.run_options import read_options
from abcd.logs.watched.calls import logged_value
from abcd.runs.spec import RunSpec, arguments_of, rival_method
from abcd.runs.variables import read_variables

LEAST_PER_VARIABLE = 100  # A run that Try starts has this budget, or the log's length if that is more.


class LoggedModel(Model):
    """It may return residuals or (f, gradient), as a watched function may."""

    squared = False

    def __call__(self, x: Any) -> Any:
        return logged_value(super().__call__(x), len(x), self.squared)

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, self._origin, {"squared": self.squared}


def _loaded(source: str, name: str, folder: Path) -> LoggedModel:
    model = LoggedModel(source, name, folder)
    model.load()
    return model


def logged_function(text: str) -> LoggedModel | str:
    """What --function names: code, or else a formula."""
    if text.rstrip(":").endswith(".py"):
        raise ValueError(f"name the function too, as in {text.rstrip(':')}:loss")
    return LoggedModel(code[1], code[2]) if (code := CODE.fullmatch(text.strip())) else text


def attached_log(path: Path, model: LoggedModel, options: argparse.Namespace) -> tuple[Trace, RunSpec]:
    """The log, and the run of ours that its findings change. As for a run, bounds without names give an array."""
    bounds = read_variables(" ".join(options.bounds), "--bounds") if options.bounds else None
    log = open_run(path, **log_roles(options), **({"bounds": bounds} if bounds else {}))
    if isinstance(bounds, list) and not log.started.choices:
        log = Trace([replace(log.started, names=()), *log.events[1:]], log.subject)
    chosen, model.squared = read_options(options, None), "squared" in log.stopped.facts
    spec = coded_problem(model, arguments_of(log.started)["bounds"], log.n)
    chosen.setdefault("max_evals", max(len(log.f), LEAST_PER_VARIABLE * log.n))
    spec = spec.changed({name: chosen[name] for name in ("max_evals", "on_error", "eval_timeout") if name in chosen})
    constraints = tuple(read_constraint(text.strip(), spec) for text in options.constraint or ())
    return log, spec.changed({"method": rival_method(log), "maximize": log.sign < 0, "constraints": constraints})

"""The run that a command line describes, for `abcd run` and `abcd app` alike. None of the user's code is loaded."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.trace import Trace, load
from abcd.cli.files import check_writable
from abcd.cli.model import Model, forget_modules
from abcd.cli.problem import Ranges, counted_ranges, find_problem, read_constraint, variables_of
from abcd.cli.program import Program
from abcd.cli.run_options import read_options, take_problem
from abcd.core.space import Space
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.subject import describe


@dataclass(frozen=True)
class Job:
    """`arguments` are the other keywords of `abcd.record`. `out` is where the trace goes, and `earlier` is resumed."""

    function: Callable[..., Any]
    bounds: Ranges
    method: str
    arguments: dict[str, Any]
    out: Path | None
    earlier: Trace | None

    def load(self) -> None:
        """Import the user's code now, so that a fault in it is not taken for a failed evaluation."""
        forget_modules()
        for code in (self.function, *(constraint.fun for constraint in self.arguments["constraints"])):
            if isinstance(code, Model):
                code.load()


def read_job(options: argparse.Namespace, out_may_exist: bool = False) -> Job:
    problem = take_problem(options)
    out, earlier = _files(options, out_may_exist or options.force)
    arguments = read_options(options, earlier.started if earlier else None)
    method, bounds, n = (arguments.pop(name) for name in ("method", "bounds", "n"))
    function: Callable[..., Any]
    if options.command is None:
        given, (function, bounds) = bounds, find_problem(problem, bounds, n)
        if isinstance(given, dict) and not isinstance(bounds, dict) and options.x0:  # A formula has its own order.
            start = Space(given, arguments["x0"]).params_of(np.array(arguments["x0"]))
            arguments["x0"] = [start[name] for name in variables_of(function, len(given))]
    else:
        bounds = counted_ranges(bounds, n)
        function = Program(problem, options.template or (), Space(bounds), arguments["on_error"] == "raise")
    if earlier:
        _check_same_function(earlier, function)
    arguments["constraints"] = _constraints(options.constraint or [], function, Space(bounds), earlier)
    return Job(function, bounds, method, arguments, out, earlier)


def _constraints(texts: list[str], function: Any, space: Space, earlier: Trace | None) -> list[Any]:
    """A problem of the catalogue keeps its own. A trace supplies those that were typed, and never code."""
    own = list(getattr(function, "constraints", ()))
    if earlier and not texts:
        if earlier.started.constrained and not earlier.subject.constraints:
            raise ValueError("cannot resume: a trace holds no code, so give its --constraint again")
        texts = list(earlier.subject.constraints)
    given = [text.strip() for text in texts if text.strip() not in (one.text for one in own)]
    return own + [read_constraint(text, function, space) for text in given]


def _check_same_function(earlier: Trace, function: Callable[..., Any]) -> None:
    """A trace recorded in Python knows its function as loss, where the command line says model.py:loss."""
    was, now = earlier.subject.name, describe(function, earlier.started.bounds).name
    if was not in (now, now.rpartition(":")[2], "<lambda>", "partial", "ask and tell"):
        raise ValueError(f"cannot resume: the function is {now!r:.80} here but {was!r:.80} in the trace")


def _files(options: argparse.Namespace, may_exist: bool) -> tuple[Path | None, Trace | None]:
    """Where the trace goes, and the trace to resume."""
    source = options.out if options.resume is True else options.resume
    if options.resume and source is None:
        raise ValueError("--resume needs a trace: give --resume run.trace")
    out = options.out or source
    if out and out.suffix.lower() in (".csv", ".html", ".json", ".py"):
        raise ValueError(f"a trace is not a {out.suffix} file: name it {out.stem}.trace; abcd export converts it")
    if out and in_use(out):
        raise TraceInUseError(out)
    earlier = load(source) if source else None
    if earlier and earlier.is_log:
        raise ValueError(f"cannot resume: {source} holds another solver's log")
    if out:
        continues = bool(source) and out.exists() and out.samefile(source)
        check_writable(out, may_exist or continues, "" if source else ", or --resume to carry on")
    return out, earlier

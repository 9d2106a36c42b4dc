"""The run that a command line describes, for `abcd run` and `abcd app` alike. None of the user's code is loaded."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.problem import checked_objective
from abcd.api.trace import Trace, load
from abcd.cli import quoting
from abcd.cli.files import check_writable
from abcd.cli.model import Model, forget_modules
from abcd.cli.problem import coded_problem, find_problem, read_constraint
from abcd.cli.program import Program
from abcd.cli.run_options import read_handles, read_options, take_problem
from abcd.core.space import Space
from abcd.runs.spec import RunSpec
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.subject import Subject, describe


def read_run(options: argparse.Namespace, earlier: Trace | None) -> RunSpec:
    """`earlier` is the trace to resume."""
    problem = take_problem(options)
    arguments = read_options(options, earlier.started if earlier else None)
    ranges, n = arguments.pop("bounds"), arguments.pop("n")
    # `sum` stands in for a program, which needs the variables and the constraints first.
    spec = find_problem(problem, ranges, n) if options.command is None else coded_problem(sum, ranges, n)
    labels = [label.strip() for word in options.output or () for label in re.split(r",(?![^(]*\))", word)]
    if (objective := _objective(options.objective, labels, earlier)) is not None:
        spec = spec.changed({"objective": objective})
    spec = spec.changed({"constraints": _constraints(options.constraint or [], spec, earlier)})
    if options.command is not None:
        raises, labels = arguments["on_error"] == "raise", _labels_to_read(labels, spec, earlier)
        spec = replace(spec, code=Program(problem, options.template or (), Space(spec.given_box), raises, labels))
    if isinstance(ranges, dict) and not spec.code and options.x0:  # A formula has its own order.
        start = Space(ranges, arguments["x0"]).params_of(np.array(arguments["x0"]))
        by_name = {name.lower(): value for name, value in start.items()}
        arguments["x0"] = [by_name[name.lower()] for name in spec.variables]
    spec = spec.changed((_handles_of(earlier.subject) if earlier else {}) | read_handles(options))
    if (options.well_radius or options.well_depth) and "well" not in spec.handles:
        raise ValueError("--well-radius and --well-depth need a --well")
    if earlier:
        _check_same_function(earlier, spec)
    checked_objective(objective, spec.fun)
    return spec.changed(arguments)


def _objective(named: str | None, labels: list[str], earlier: Trace | None) -> str | None:
    if not all(labels):
        raise ValueError("--output needs a label, such as mass")
    if named is not None:
        return named.strip()
    if earlier and earlier.started.objective and not (labels and earlier.best_at() is None):  # It was mistyped.
        return earlier.started.objective
    if len(labels) > 1:
        raise ValueError(f"with several outputs, say which to minimise, as in --objective {quoting.join(labels[:1])}")
    return labels[0] if labels else None


def _labels_to_read(given: list[str], spec: RunSpec, earlier: Trace | None) -> list[str]:
    """Those that were given, or else those of the run that is resumed, and any that the problem names."""
    if "objective" not in spec.options:
        return []
    if not given and earlier and (best := earlier.best_at()) is not None:
        given = list(earlier.outputs_at(best))
    constrained = [name for one in spec.constraints for name in getattr(one, "outputs", ())]
    return list(dict.fromkeys([*given, spec.options["objective"], *constrained]))


def load_code(spec: RunSpec) -> None:
    """Import the user's code now, so that a fault in it is not taken for a failed evaluation."""
    forget_modules()
    for code in (spec.code, *(constraint.fun for constraint in spec.constraints)):
        if isinstance(code, Model):
            code.load()


def _constraints(texts: list[str], spec: RunSpec, earlier: Trace | None) -> tuple[Any, ...]:
    """Those that the problem lacks. A trace supplies the ones that were typed, and never code."""
    if earlier and not texts:
        if earlier.started.constrained and not earlier.subject.constraints:
            raise ValueError("cannot resume: a trace holds no code, so give its --constraint again")
        texts = list(earlier.subject.constraints)
    own = [one.text for one in spec.all_constraints]
    return tuple(read_constraint(text.strip(), spec) for text in texts if text.strip() not in own)


def _handles_of(subject: Subject) -> dict[str, Any]:
    minimum = {} if subject.kind == "catalogue" else {"f_min": subject.plain_minimum}
    return minimum | (subject.bending.handles if subject.bending else {})


def _check_same_function(earlier: Trace, spec: RunSpec) -> None:
    """A trace recorded in Python knows its function as loss, where the command line says model.py:loss."""
    was, now = earlier.subject.name, describe(spec.fun, earlier.started.bounds).name
    if was not in (now, now.rpartition(":")[2], "<lambda>", "partial", "ask and tell"):
        raise ValueError(f"cannot resume: the function is {now!r:.80} here but {was!r:.80} in the trace")


def trace_files(options: argparse.Namespace, may_exist: bool) -> tuple[Path | None, Trace | None]:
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

"""What `abcd app` is given to show: a trace, a log, or a function to call."""

import argparse
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from abcd.api.logs import preview_log, read_log
from abcd.api.trace import Trace, load
from abcd.cli import run_options
from abcd.cli.attaching import LoggedModel, attached_log, logged_function
from abcd.cli.files import add_log_arguments, log_roles, open_run
from abcd.cli.model import Model
from abcd.cli.problem import CODE
from abcd.cli.report import flag_of
from abcd.cli.run_spec import read_run, trace_files
from abcd.core.constraints import read_constraints
from abcd.core.evaluator import Evaluator
from abcd.core.space import Space
from abcd.hosts.live.earlier import same_run
from abcd.hosts.live.log_study import LogStudy
from abcd.hosts.live.served import SERVED
from abcd.hosts.live.spender import Spender
from abcd.hosts.live.study import Study
from abcd.logs.tables.layout import MAX_BYTES
from abcd.runs.opened import is_trace
from abcd.runs.spec import RunSpec
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.format.older import unused_name

MOST_WORKERS = 256
LOG_OPTIONS = ("variables", "constraints", "minimize")
FILE_OPTIONS = (*LOG_OPTIONS, "objective", "bounds", "maximize", "function")
ATTACHED_OPTIONS = (*FILE_OPTIONS, "constraint", "workers", "eval_timeout", "on_error", "max_evals", "force")


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--function",
        metavar="CODE",
        help="model.py:loss, for a trace to carry on or for a log; or a log's formula",
    )
    run_options.add_arguments(parser)
    add_log_arguments(parser, direction=False)


def given(options: argparse.Namespace) -> list[str]:
    """The options that describe a run or a log, and are not at their defaults."""
    add_source_arguments(parser := argparse.ArgumentParser())
    usual = vars(parser.parse_args([]))
    return [name for name, value in usual.items() if name != "problem" and getattr(options, name) != value]


def _names_file(options: argparse.Namespace) -> bool:
    """A word that is no file is a mistyped one, unless it could be a problem."""
    word = (options.problem or "").strip()
    if word.rstrip(":").endswith(".py") or (CODE.fullmatch(word) and not os.path.isfile(word)):
        return False
    return os.path.exists(word) or bool(re.fullmatch(r"[^*^+(]*\.[A-Za-z]\w*", word))


def _names_log(options: argparse.Namespace) -> bool:
    """A table, or the trace of a watched run."""
    if not _names_file(options):
        return False
    path = Path(options.problem.strip())
    with path.open("rb") as opened:
        return not is_trace(opened.read(100), path.name) or load(path).is_log


def file_alone(options: argparse.Namespace) -> Path | None:
    """The trace or log to show, if no code comes with it."""
    if not _names_file(options) or options.command:
        return None
    if options.function and not (isinstance(logged_function(options.function), str) and _names_log(options)):
        return None
    for name in (name for name in given(options) if name not in FILE_OPTIONS):
        raise ValueError(f"{flag_of(name)} is for a run: attach the trace's function with --function model.py:loss")
    return Path(options.problem.strip())


def offer_file(path: Path, options: argparse.Namespace) -> None:
    """A table whose columns are in doubt is served all the same, since the page lets the user name them."""
    SERVED.roles, SERVED.bounds = log_roles(options), " ".join(options.bounds or ())
    SERVED.formula = options.function or ""
    try:
        if not (trace := open_run(path, **SERVED.roles)).is_log and SERVED.bounds:
            raise TypeError(f"{path.name} is a trace, which knows its own box; --bounds is for a log or a function")
    except ValueError as error:
        if SERVED.roles or not _has_columns_to_choose(path):
            raise
        print(f"Warning: {error}. Choose the columns on the page.", file=sys.stderr)
    else:
        if SERVED.formula:
            read_log(trace, function=SERVED.formula)
    os.environ["ABCD_TRACE"] = str(path.resolve())


def _has_columns_to_choose(path: Path) -> bool:
    with path.open("rb") as opened, suppress(ValueError):
        data = opened.read(MAX_BYTES + 1)
        return not is_trace(data, path.name) and len((preview := preview_log(data)).columns) > 1 and preview.count > 1
    return False


def _spender(spec: RunSpec, options: argparse.Namespace) -> Spender:
    workers = (os.cpu_count() or 1) if options.workers == -1 else 1 if options.workers is None else options.workers
    if not 1 <= workers <= MOST_WORKERS:
        raise ValueError(f"--workers must be from 1 to {MOST_WORKERS}, or -1 for one on each core")
    if (timeout := spec.options["eval_timeout"]) and options.vectorized:
        raise ValueError("--eval-timeout ends one evaluation, so it cannot go with --vectorized")
    space = Space(spec.given_box)
    constraints, objective = read_constraints(spec.all_constraints, space), spec.options.get("objective", "")
    evaluator = Evaluator(spec.fun, (), space, constraints, skips=False, objective=objective)
    return Spender(evaluator, workers, options.vectorized, timeout)


def _log_study(path: Path, model: LoggedModel, options: argparse.Namespace) -> LogStudy:
    for name in (name for name in given(options) if name not in ATTACHED_OPTIONS):
        raise ValueError(f"{flag_of(name)} does not go with a log and its function")
    if in_use(path):
        raise ValueError(f"{TraceInUseError(path)}. Without a function, abcd app follows that run")
    log, spec = attached_log(path, model, options)
    return LogStudy(log, spec, path.absolute().with_suffix(".trace"), _spender(spec, options), options.force)


def make_study(options: argparse.Namespace) -> Study:
    if options.function and _names_log(options) and isinstance(model := logged_function(options.function), Model):
        return _log_study(Path(options.problem.strip()), model, options)
    if options.json:
        raise ValueError("--json goes with abcd run; the app shows the result and saves the trace")
    for name in (name for name in given(options) if name in LOG_OPTIONS):
        raise ValueError(
            f"{flag_of(name)} is for a log" + ("; a run takes --constraint" if name == "constraints" else "")
        )
    if _names_file(options):
        options.problem, options.resume = options.function, Path(options.problem.strip())
    elif options.function:
        if options.problem:
            raise ValueError(f"--function goes with a trace, and there is no file {options.problem.strip()}")
        options.problem = options.function
    try:
        out, earlier = trace_files(options, options.force or not options.resume)
    except TraceInUseError as error:
        raise ValueError(f"{error}. Without a function, abcd app follows that run") from None
    spec = read_run(options, earlier)
    if "noise" in spec.handles:
        raise ValueError("abcd app cannot add --noise that follows the seed: use abcd run, and open its trace here")
    spender = _spender(spec, options)
    path, earlier = (out, earlier) if out and earlier else _trace_file(spec, out, afresh=options.force)
    return Study(spec, path.absolute(), earlier, spender)


def _trace_file(spec: RunSpec, out: Path | None, afresh: bool) -> tuple[Path, Trace | None]:
    """Where the run is saved, and what the same command has left there."""
    if out and (afresh or not out.exists()):
        return out, None
    if out:
        try:
            return out, same_run(spec, out)
        except ValueError as error:
            raise ValueError(f"{out} exists and holds another run ({error}): add --force to replace it") from None
    name = spec.code.__name__.rpartition(":")[2] if isinstance(spec.code, Model) else "run"
    first = Path(f"{name}.trace")
    taken = [path for path in Path().iterdir() if re.fullmatch(rf"{re.escape(name)}(\.run-\d+)?\.trace", path.name)]
    for path in [] if afresh else sorted(taken, key=os.path.getmtime, reverse=True):
        with suppress(ValueError):
            return path, same_run(spec, path)
    return unused_name(first, "run") if first.exists() else first, None

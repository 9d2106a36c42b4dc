"""What `abcd app` is given to show: a trace, a log, or a function to call."""

import argparse
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from abcd.api.logs import preview_log
from abcd.api.trace import Trace
from abcd.cli import run_options
from abcd.cli.files import add_log_arguments, log_roles, open_run
from abcd.cli.model import Model
from abcd.cli.problem import CODE
from abcd.cli.report import flag_of
from abcd.cli.run_spec import read_run, trace_files
from abcd.core.constraints import read_constraints
from abcd.core.evaluator import Evaluator
from abcd.core.space import Space
from abcd.hosts.live.earlier import same_run
from abcd.hosts.live.served import SERVED
from abcd.hosts.live.spender import Spender
from abcd.hosts.live.study import Study
from abcd.logs.tables.layout import MAX_BYTES
from abcd.runs.opened import is_trace
from abcd.runs.spec import RunSpec
from abcd.trace.format.lock import TraceInUseError
from abcd.trace.format.older import unused_name

MOST_WORKERS = 256
LOG_OPTIONS = ("variables", "constraints", "minimize")


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--function", metavar="CODE", help="attach model.py:loss to the trace that SOURCE names, and carry it on"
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


def file_alone(options: argparse.Namespace) -> Path | None:
    """The trace or log to show, if no function comes with it."""
    if not _names_file(options) or options.function or options.command:
        return None
    for name in (name for name in given(options) if name not in (*LOG_OPTIONS, "objective", "bounds", "maximize")):
        raise ValueError(f"{flag_of(name)} is for a run: attach the trace's function with --function model.py:loss")
    return Path(options.problem.strip())


def offer_file(path: Path, options: argparse.Namespace) -> None:
    """A table whose columns are in doubt is served all the same, since the page lets the user name them."""
    SERVED.roles, SERVED.bounds = log_roles(options), " ".join(options.bounds or ())
    try:
        if not open_run(path, **SERVED.roles).is_log and SERVED.bounds:
            raise TypeError(f"{path.name} is a trace, which knows its own box; --bounds is for a log or a function")
    except ValueError as error:
        if SERVED.roles or not _has_columns_to_choose(path):
            raise
        print(f"Warning: {error}. Choose the columns on the page.", file=sys.stderr)
    os.environ["ABCD_TRACE"] = str(path.resolve())


def _has_columns_to_choose(path: Path) -> bool:
    with path.open("rb") as opened, suppress(ValueError):
        data = opened.read(MAX_BYTES + 1)
        return not is_trace(data, path.name) and len((preview := preview_log(data)).columns) > 1 and preview.count > 1
    return False


def make_study(options: argparse.Namespace) -> Study:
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
    workers = (os.cpu_count() or 1) if options.workers == -1 else 1 if options.workers is None else options.workers
    if not 1 <= workers <= MOST_WORKERS:
        raise ValueError(f"--workers must be from 1 to {MOST_WORKERS}, or -1 for one on each core")
    try:
        out, earlier = trace_files(options, options.force or not options.resume)
    except TraceInUseError as error:
        raise ValueError(f"{error}. Without a function, abcd app follows that run") from None
    spec = read_run(options, earlier)
    if "noise" in spec.handles:
        raise ValueError("abcd app cannot add --noise that follows the seed: use abcd run, and open its trace here")
    if (timeout := spec.options["eval_timeout"]) and options.vectorized:
        raise ValueError("--eval-timeout ends one evaluation, so it cannot go with --vectorized")
    space = Space(spec.given_box)
    path, earlier = (out, earlier) if out and earlier else _trace_file(spec, out, afresh=options.force)
    constraints, objective = read_constraints(spec.all_constraints, space), spec.options.get("objective", "")
    evaluator = Evaluator(spec.fun, (), space, constraints, skips=False, objective=objective)
    return Study(spec, path.absolute(), earlier, Spender(evaluator, workers, options.vectorized, timeout))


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

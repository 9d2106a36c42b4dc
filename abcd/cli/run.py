"""Minimise a function over a box, and say what went wrong, if anything.

PROBLEM is a Python function of one NumPy array (model.py:loss or package.module:name),
a name from the catalogue (rosenbrock), or a formula in quotes ("x^2 + 10 sin(y)").
"""

import argparse
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from abcd.api.recording import Recording
from abcd.api.run import Run
from abcd.api.trace import Trace, load
from abcd.cli import exits, report
from abcd.cli.files import check_writable
from abcd.cli.model import FunctionError, Model
from abcd.cli.problem import find_problem
from abcd.cli.progress import progress
from abcd.cli.run_options import add_arguments, read_options, take_problem
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.subject import describe

__all__ = ["EXAMPLES", "add_arguments", "execute"]

EXAMPLES = """examples:
  abcd run model.py:loss --bounds -5 5 0 1 --out run.trace
  abcd run model.py:loss --bounds -5 5 --n 10 --workers 4 --json
  abcd run model.py:loss --resume run.trace --max-evals 50000
  abcd run rosenbrock --n 12 --method abcd --T1 5 --f-target 0
  abcd run "x^2 + 10 sin(y)" --bounds -5,5 -pi,pi --method direct --eps 0.01"""


def execute(options: argparse.Namespace) -> int:
    problem = take_problem(options)
    out, earlier = _files(options)
    arguments = read_options(options, earlier.started if earlier else None)
    write = report.as_json if options.json else report.as_text
    with _output(alone=options.json) as output, _trace_file(out) as shown, exits.interrupted_by_sigterm():
        path, before = shown.absolute(), _version(shown)  # Absolute, as the function may change folder.
        try:
            function, bounds = find_problem(problem, arguments.pop("bounds"), arguments.pop("n"))
            trace = _solve(function, options, earlier, path, bounds=bounds, **arguments)
        except TraceInUseError:
            raise
        except (Exception, KeyboardInterrupt) as error:
            partial = load(path, max_bytes=sys.maxsize) if _version(path) != before else None
            if partial and len(partial.f):
                print(write(partial, shown), file=output, flush=True)
                print(f"To carry on, add: --resume {shlex.quote(str(shown))}", file=sys.stderr)
            elif partial:
                path.unlink()
            return _failed(error)
        if out is None:
            path.unlink()
        print(write(trace, out), file=output)
    return report.exit_code(trace)


@contextmanager
def _trace_file(out: Path | None) -> Iterator[Path]:
    """Without --out the run is still written as it goes, so that a failure loses nothing."""
    if out:
        yield out
        return
    folder = Path(tempfile.mkdtemp(prefix="abcd-"))
    try:
        yield folder / "run.trace"
    finally:
        if not any(folder.iterdir()):
            folder.rmdir()


def _solve(
    function: Callable[..., Any], options: argparse.Namespace, earlier: Trace | None, path: Path, **arguments: Any
) -> Trace:
    if earlier:
        _check_same_function(earlier, function)
    in_turn = options.workers in (None, 1)
    # Our own functions give the same values either way, and are quicker on a batch.
    vectorized = options.vectorized or (in_turn and not isinstance(function, Model))
    arguments |= {"workers": options.workers, "vectorized": vectorized}
    budget = Run(function, **arguments).started.max_evals  # Bad input fails here, before the bar appears.
    with progress(budget, options.quiet) as bar:
        if isinstance(function, Model) and in_turn and not vectorized:
            function.after_call = bar.count_one
        bounds, method = arguments.pop("bounds"), arguments.pop("method")
        arguments["callback"] = bar.show
        # The file is the one being resumed, or --force has given it up.
        trace = Recording(function, bounds, method, path, earlier, arguments, replace=True).advance()
    assert trace is not None
    return trace


def _check_same_function(earlier: Trace, function: Callable[..., Any]) -> None:
    """A trace recorded in Python knows its function as loss, where the command line says model.py:loss."""
    was, now = earlier.subject.name, describe(function, earlier.started.bounds).name
    if was not in (now, now.rpartition(":")[2], "<lambda>", "partial"):
        raise ValueError(f"cannot resume: the function is {now!r:.80} here but {was!r:.80} in the trace")


def _failed(error: BaseException) -> int:
    if isinstance(error, FunctionError):
        print(f"{error.args[1]}abcd run: the function failed: {error}", file=sys.stderr)
    elif isinstance(error, BrokenExecutor):
        print("abcd run: the function failed: a worker process died", file=sys.stderr)
    else:
        raise error
    return exits.FUNCTION_FAILED


def _version(path: Path) -> tuple[int, int] | None:
    """Tells this run's file from an older one, which stays in place until there is a new evaluation."""
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _files(options: argparse.Namespace) -> tuple[Path | None, Trace | None]:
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
        check_writable(out, options.force or continues, "" if source else ", or --resume to carry on")
    return out, earlier


@contextmanager
def _output(alone: bool) -> Iterator[TextIO]:
    """Standard output, kept from the user's code if it must stand `alone`."""
    if not alone:
        yield sys.stdout
    elif sys.stdout is not sys.__stdout__:
        output = sys.stdout
        with redirect_stdout(sys.stderr):
            yield output
    else:
        # Never undone: compiled code may flush what it printed only as the process ends.
        with os.fdopen(os.dup(1), "w") as output, redirect_stdout(sys.stderr):
            os.dup2(2, 1)
            yield output

"""Minimise a function over a box, and say what went wrong, if anything.

PROBLEM is a Python function of one NumPy array (model.py:loss or package.module:name),
a name from the catalogue (rosenbrock), or a formula in quotes ("x^2 + 10 sin(y)").
If the bounds have names, a Python function gets a dict. --command runs a program instead.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TextIO

from abcd.api.recording import Recording
from abcd.api.trace import Trace, load
from abcd.cli import exits, quoting, report
from abcd.cli.run_options import add_arguments
from abcd.cli.run_spec import load_code, read_run, trace_files
from abcd.core.runner import Died, StartError
from abcd.core.values import FunctionError
from abcd.runs.spec import RunSpec
from abcd.trace.format.lock import TraceInUseError

__all__ = ["EXAMPLES", "add_arguments", "execute"]

EXAMPLES = """examples:
  abcd run model.py:loss --bounds -5 5 0 1 --out run.trace
  abcd run model.py:loss --bounds -5 5 --n 10 --workers 4 --json
  abcd run model.py:loss --resume run.trace --max-evals 50000
  abcd run model.py:score --bounds rate=log:1e-5:1 depth=int:1:8 loss=choice:l1,huber --maximize
  abcd run --command "sim {a} {b}" --bounds a=0:1 b=0:5 --on-error skip --eval-timeout 60
  abcd run model.py:simulate --bounds w=1:9 h=1:9 --objective mass --constraint "stress <= 250"
  abcd run "x + y" --bounds -2 2 --constraint "x^2 + y^2 <= 1"
  abcd run rosenbrock --n 12 --method abcd --T1 5 --f-target 0
  abcd run "x^2 + 10 sin(y)" --bounds -5,5 -pi,pi --method direct --eps 0.01"""


def execute(options: argparse.Namespace) -> int:
    out, earlier = trace_files(options, options.force)
    spec = read_run(options, earlier)
    write = report.as_json if options.json else report.as_text
    with _output(alone=options.json) as output, _trace_file(out) as shown, exits.interrupted_by_sigterm():
        path, before = shown.absolute(), _version(shown)  # Absolute, as the function may change folder.
        loaded = False
        try:
            load_code(spec)
            loaded = True
            trace = _solve(spec, earlier, options, path)
        except TraceInUseError:
            raise
        except (Exception, KeyboardInterrupt) as error:
            partial = load(path, max_bytes=sys.maxsize) if _version(path) != before else None
            if partial and len(partial.f):
                print(write(partial, shown), file=output, flush=True)
                print(f"To carry on, add: --resume {quoting.join([shown])}", file=sys.stderr)
            elif partial:
                path.unlink()
            if not isinstance(error, FunctionError | Died | StartError):
                raise
            code = exits.function_failed("run", error)
            if loaded and isinstance(error, FunctionError | Died):
                print("To treat such a point as a bad one and go on, add: --on-error skip", file=sys.stderr)
            return code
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


def _solve(spec: RunSpec, earlier: Trace | None, options: argparse.Namespace, path: Path) -> Trace:
    function, in_turn = spec.fun, options.workers in (None, 1) and spec.options["eval_timeout"] is None
    # Our own functions give the same values either way, and are quicker on a batch.
    vectorized = options.vectorized or (in_turn and not spec.code)
    arguments = spec.arguments() | {"workers": options.workers, "vectorized": vectorized, "progress": not options.quiet}
    # The file is the one being resumed, or --force has given it up.
    trace = Recording(function, spec.given_box, spec.method, path, earlier, arguments, replace=True).advance()
    assert trace is not None
    return trace


def _version(path: Path) -> tuple[int, int] | None:
    """Tells this run's file from an older one, which stays in place until there is a new evaluation."""
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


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

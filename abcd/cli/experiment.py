"""Run each method on each problem, with each combination of the values in --over, and write a row for each run.

A PROBLEM is as for abcd run, or a suite: jones, hedar-small, hedar or constrained.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from abcd.cli import exits
from abcd.cli.files import check_writable
from abcd.cli.problem import find_problem
from abcd.cli.run_options import DIMENSION, add_handles, read_handles
from abcd.cli.run_spec import load_code
from abcd.core.limits import LIMITS
from abcd.core.runner import Died, StartError
from abcd.core.values import FunctionError
from abcd.runs.contest import SUITES, own_changes, read_entrant
from abcd.runs.design import read_design
from abcd.runs.experiments.drawing import KINDS, draw_experiment
from abcd.runs.experiments.problems import by_label, read_problems
from abcd.runs.experiments.table import experiment
from abcd.runs.factors import Offer, read_factor, split_ranges
from abcd.runs.reading import read_argument
from abcd.runs.spec import RunSpec
from abcd.runs.variables import read_variables
from abcd.solvers.registry import DEFAULT_METHOD, METHODS
from abcd.trace.csv_export import as_text, encoded
from abcd.trace.format.file import write_whole
from abcd.views.narration.numbers import counted

EXAMPLES = """examples:
  abcd experiment jones --method direct --method "direct eps=0.01" --max-evals 2000 --page jones.html
  abcd experiment shubert --method abcd --over eps:1e-8:0.1 --over seed:0:4 --workers 4 --out eps.csv
  abcd experiment model.py:loss --bounds -5 5 0 1 --method sqp --over x0:9"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problems", nargs="+", metavar="PROBLEM", help="a name, a suite, a formula or model.py:loss")
    add("--bounds", nargs="+", action="extend", metavar="LOW HIGH", help="the box of every PROBLEM, as for abcd run")
    add("-n", "--n", metavar="N", help="the number of variables, if the bounds do not say")
    add("--method", action="append", metavar="TEXT", help='a name, or "direct eps=0.01"; may be repeated')
    ranges = 'NAME:LOW:HIGH, NAME:LOW:HIGH:COUNT, "NAME:A|B", or x0:COUNT for a grid of starts; may be repeated'
    add("--over", action="append", default=[], metavar="RANGE", help=ranges)
    add("--max-evals", metavar="N", help="the budget of each run")
    add("--workers", type=int, metavar="N", help="make the runs in N processes; -1 is one for each core")
    add("-o", "--out", type=Path, default="table.csv", metavar="FILE", help="the table (default: %(default)s)")
    add("--page", type=Path, metavar="FILE", help="draw the rows too, as an offline HTML file")
    add("--kind", choices=KINDS, help="what the page shows (default: runs if there is an --over)")
    add("--force", action="store_true", help="replace files that exist")
    add("--quiet", action="store_true", help="show no progress bar")
    add_handles(parser)


def execute(options: argparse.Namespace) -> int:
    out, page = options.out.absolute(), options.page and options.page.absolute()  # The function may change folder.
    if out == page or (options.kind and not page):
        raise ValueError("--page needs a file of its own, and --kind goes with --page")
    for path in filter(None, (out, page)):
        check_writable(path, options.force)
    problems = _problems(options)
    first = next(iter(problems.values()))
    texts = (text.strip() for text in options.method or [DEFAULT_METHOD])
    entrants = by_label("method", ((text, read_entrant(first, text)) for text in texts))
    methods = {text: _arguments(spec, text) for text, spec in entrants.items()}
    specs = [spec.changed({"method": one.method}) for spec in problems.values() for one in entrants.values()]
    ranges = (pair for text in options.over for pair in split_ranges(text))
    values = ((name, _values(specs, name, text)) for name, text in ranges)
    over = by_label("range of", values) if options.over else None
    shared = read_handles(options)
    if options.max_evals is not None:
        shared["max_evals"] = LIMITS["max_evals"].parse("--max-evals", options.max_evals)
    try:
        with exits.interrupted_by_sigterm():
            for spec in problems.values():
                load_code(spec)
            table = experiment(problems, methods, over, workers=options.workers, progress=not options.quiet, **shared)
    except (Exception, KeyboardInterrupt) as error:
        for note in (note for note in getattr(error, "__notes__", ()) if ".table" not in note):
            print(note, file=sys.stderr)
        if len(table := getattr(error, "table", ())):
            _write(table, out, page, options.kind)
        if not isinstance(error, FunctionError | Died | StartError):
            raise
        return exits.function_failed("experiment", error)
    _write(table, out, page, options.kind)
    return exits.DONE


def _problems(options: argparse.Namespace) -> dict[str, RunSpec]:
    ranges = read_variables(" ".join(options.bounds), "--bounds") if options.bounds else None
    n, found = options.n and DIMENSION.parse("--n", options.n), list[tuple[str, RunSpec]]()
    for text in map(str.strip, options.problems):
        if text in SUITES and (ranges or n):
            raise ValueError(f"the problems of {text} have their own boxes, so it takes no --bounds or --n")
        found += read_problems(text).items() if text in SUITES else [(text, find_problem(text, ranges, n))]
    return by_label("problem", found)


def _arguments(entrant: RunSpec, text: str) -> dict[str, Any]:
    """The method with its settings, and whatever else its text gives it alone, such as a start or a handle."""
    changes = (change.partition("=") for change in own_changes(text))
    own = {name: read_argument(entrant, name, value) for name, _, value in changes}
    return {"method": entrant.method, **entrant.settings, **own}


def _values(specs: list[RunSpec], name: str, text: str) -> list[Any]:
    """As the first run that has such a thing reads them."""
    if name == "x0":
        able = [spec for spec in specs if METHODS[spec.method].takes_start]
        if len({spec.box for spec in able}) != 1:
            raise ValueError("--over x0 needs a method that takes a start, and one box for all the problems")
        grid = read_design(able[0], {name: Offer("", "", None)}, {"over": f"x0:{text}"})
        return [grid.changes(cell, 0)[name] for cell in range(grid.count)]
    having = (spec for spec in specs if name in (*METHODS[spec.method].rules, *spec.constants))
    return list(read_factor(next(having, specs[0]), name, text, name).values)


def _write(table: Any, out: Path, page: Path | None, kind: Any) -> None:
    safe = table.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell).rename(columns=as_text)
    write_whole(out, encoded(safe.to_csv(index=False, lineterminator="\n")))
    print(f"Wrote {counted(len(table), 'row')} to {out}")
    if page:
        draw_experiment(table, kind).to_html(page)
        print(f"Wrote {page}")

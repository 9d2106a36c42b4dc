"""Write an assignment: one offline page of Predict questions, which vary with each student's ID."""

import argparse
from pathlib import Path

from abcd.cli import exits
from abcd.cli.files import check_writable
from abcd.teaching.assignment import NO_SECRET, Assignment, new_seed
from abcd.trace.format.file import write_whole

EXAMPLES = """examples:
  abcd assign week-3.html --title "Week 3: the hull" --questions 8
  abcd mark handed-in --assignment week-3.html --out marks.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="PAGE", help="the .html file to give to students")
    parser.add_argument("--title", default=Assignment.title, help="its heading (default: %(default)s)")
    parser.add_argument("--questions", type=int, default=Assignment.questions, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, help="the same seed gives the same questions (default: a new one)")
    parser.add_argument("--force", action="store_true", help="replace the page if it exists")


def execute(options: argparse.Namespace) -> int:
    if options.out.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"the page's name must end in .html, but it is {options.out}")
    assignment = Assignment(options.title, options.questions, new_seed() if options.seed is None else options.seed)
    check_writable(options.out, options.force)
    write_whole(options.out, assignment.page().encode())
    print(f"Wrote {options.out}: {assignment.label}.\n{NO_SECRET}")
    return exits.DONE

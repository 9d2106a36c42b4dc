"""Mark a folder of students' answers to an assignment. The right picks are worked out again; no file is trusted."""

import argparse
import codecs
import io
import sys
from pathlib import Path

from abcd.cli import exits
from abcd.cli.files import check_writable
from abcd.teaching.marking import files_in, mark, read_assignment
from abcd.trace.format.file import write_whole
from abcd.views.narration.numbers import counted

EXAMPLES = """examples:
  abcd mark handed-in                                              prints the CSV
  abcd mark handed-in --assignment week-3.html --out marks.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the files that students handed in")
    parser.add_argument(
        "--assignment", type=Path, metavar="PAGE", help="the page that they were given (default: what most answer)"
    )
    parser.add_argument("-o", "--out", type=Path, metavar="FILE", help="where to write the CSV (default: print it)")
    parser.add_argument("--force", action="store_true", help="replace the CSV if it exists")


def _is_redirected_in_a_code_page() -> bool:
    """As on Windows, where most names would be lost."""
    if not isinstance(sys.stdout, io.TextIOWrapper) or sys.stdout.isatty():
        return False
    return sys.platform == "win32" or codecs.lookup(sys.stdout.encoding).name != "utf-8"


def execute(options: argparse.Namespace) -> int:
    folder, out = options.folder, options.out
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder: give the folder that holds the students' files")
    if out:
        check_writable(out, options.force)
    own = {path.resolve() for path in (out, options.assignment) if path}
    paths = [path for path in files_in(folder) if path.resolve() not in own]
    marked = mark(folder, paths, options.assignment and read_assignment(options.assignment))
    for file, reason in marked.passed_over.items():
        print(f"Not marked: {file}: {reason}.", file=sys.stderr)
    if not marked.students or not marked.assignment:
        raise ValueError(f"{folder} holds no answers that can be marked")
    table = marked.to_csv()
    data = table.encode("ascii" if table.isascii() else "utf-8-sig")  # Excel needs the BOM.
    if out:
        write_whole(out, data)
    elif _is_redirected_in_a_code_page():
        sys.stdout.buffer.write(data)
    else:
        print(table, end="")
    done = f"Marked {counted(len(marked.students), 'student')} on {marked.assignment.label}"
    print(f"{done}, in {out}." if out else f"{done}.", file=sys.stderr)
    return exits.DONE

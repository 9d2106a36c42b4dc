"""Turn a trace or another solver's log into an offline page or a table, or build the static site."""

import argparse
from pathlib import Path

from abcd.api.logs import read_log
from abcd.cli import exits
from abcd.cli.attaching import logged_function
from abcd.cli.files import add_log_arguments, check_writable, log_roles, open_run
from abcd.trace.csv_export import to_csv
from abcd.trace.format.file import write_whole

EXAMPLES = """examples:
  abcd export run.trace                  writes run.html: the whole player, in one file
  abcd export run.trace --out run.csv    every evaluation
  abcd export scipy-log.csv              another solver's log
  abcd export --site public              the lesson and the gallery, for any file host
  abcd export --site public --live       the same with the explorer, which solves in the browser"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", type=Path, metavar="TRACE_OR_LOG", help="a trace, or a table of x and f")
    parser.add_argument("-o", "--out", type=Path, metavar="FILE", help=".html or .csv (default: .html, beside it)")
    parser.add_argument("--site", type=Path, metavar="DIR", help="build the lesson and the gallery in this folder")
    parser.add_argument("--live", action="store_true", help="add the explorer to the site; fetches 12 MB, once")
    parser.add_argument(
        "--runtime", type=Path, metavar="DIR", help="take the files that --live fetches from this folder"
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    parser.add_argument("--function", metavar="CODE", help="a log's formula, or model.py:loss, for its contours")
    add_log_arguments(parser)


def execute(options: argparse.Namespace) -> int:
    if bool(options.site) == bool(options.source or options.out) or not (options.site or options.source):
        raise ValueError("give either TRACE_OR_LOG, with or without --out, or --site DIR")
    if (options.live and not options.site) or (options.runtime and not options.live):
        raise ValueError("--live goes with --site DIR, and --runtime with --live")
    if options.site:
        print(f"Wrote {_site(options.site, options)}")
    else:
        print(f"Wrote {_file(options.source, options.out, options.force, options)}")
    return exits.DONE


def _file(source: Path, out: Path | None, force: bool, options: argparse.Namespace) -> Path:
    if out and out.suffix.lower() not in (".html", ".htm", ".csv"):
        raise ValueError(f"--out must end in .html or .csv, but it is {out}")
    trace = open_run(source, **log_roles(options))
    out = out or source.with_suffix(".html")
    if out.exists() and out.samefile(source):
        raise ValueError(f"{out} is the file being read: choose another name with --out")
    check_writable(out, force)
    if out.suffix.lower() == ".csv":
        write_whole(out, to_csv(trace))
    elif options.function:
        read_log(trace, function=logged_function(options.function)).to_html(out)
    else:
        trace.to_html(out)
    return out


def _site(folder: Path, options: argparse.Namespace) -> Path:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: --site needs a folder")
    if folder.is_dir() and any(folder.iterdir()) and not options.force:
        raise ValueError(f"{folder} is not empty: add --force to write the site's files over those in it")
    # Only this path needs the lesson.
    from abcd.hosts.browser.export import add_explorer
    from abcd.hosts.browser.runtime import runtime_files
    from abcd.teaching.site import build_site

    runtime = runtime_files(options.runtime) if options.live else None  # First, so that a failure writes nothing.
    build_site(folder, options.live)
    if runtime:
        add_explorer(folder, runtime)
    return folder

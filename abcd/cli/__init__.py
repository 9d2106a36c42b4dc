"""The `abcd` command. Each subcommand has a module, with `add_arguments` and `execute`."""

import argparse
import importlib
import io
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from abcd.cli import exits

__all__ = ["main"]

COMMANDS = {
    "run": "minimise a Python function, a test function or a formula",
    "app": "open the app in a browser, on a trace, a log or your own function",
    "experiment": "run methods on problems over seeds, starts or settings, and write a table",
    "export": "write a run as an offline page or CSV, or build the site",
    "assign": "write an offline page of Predict questions for students",
    "mark": "turn a folder of students' answers into a CSV of marks",
}
EXAMPLES = """examples:
  abcd app
  abcd run model.py:loss --bounds -5 5 0 1 --out run.trace
  abcd app run.trace
  abcd export run.trace"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(exits.BAD_INPUT, f"{self.prog}: error: {message}\nSee '{self.prog} --help'.\n")


def _parser(name: str, description: str | None, examples: str) -> _Parser:
    layout: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    return _Parser(name, description=description, epilog=f"{examples}\n\n{exits.HELP}", **layout)


def _overview(words: list[str]) -> int:
    """What `abcd` says when its first word is no command."""
    parser = _parser("abcd", "See, teach and debug the DIRECT family of global optimisers.", EXAMPLES)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    parser.parse_args(words[:1])
    parser.print_help(sys.stderr)
    return exits.BAD_INPUT


def _with_values_marked(arguments: Sequence[str]) -> list[str]:
    """argparse would take -5,5 and -x^2 for options, so they get a leading space."""
    split = [
        part for word in arguments for part in (word.split("=", 1) if re.match("--(bounds|x0|well)=", word) else [word])
    ]
    return [
        f" {word}" if re.match("-[^-]", word) and not re.fullmatch(r"-[ho]|-n\d*", word) else word for word in split
    ]


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return "there is not enough memory" if isinstance(error, MemoryError) else str(error)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every console has ε.
    if not words or words[0] not in COMMANDS:
        return _overview(words)
    name, *rest = words
    try:
        command = importlib.import_module(f"abcd.cli.{name}")
        parser = _parser(f"abcd {name}", command.__doc__, command.EXAMPLES)
        command.add_arguments(parser)
        takes_numbers = name in ("run", "app", "experiment")
        return command.execute(parser.parse_args(_with_values_marked(rest) if takes_numbers else rest))
    except (ValueError, TypeError, OSError, MemoryError) as error:
        print(f"abcd {name}: error: {_explained(error)}", file=sys.stderr)
        return exits.BAD_INPUT
    except KeyboardInterrupt as interrupt:
        print(f"abcd {name}: interrupted", file=sys.stderr)
        return exits.TERMINATED if isinstance(interrupt, exits.Terminated) else exits.INTERRUPTED

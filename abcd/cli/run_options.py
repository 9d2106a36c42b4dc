"""The options of `abcd run`, and how they become the arguments of `abcd.record`."""

import argparse
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from abcd.cli.report import flag_of
from abcd.core.limits import DEFAULT_F_TOL, EQUALITY_TOL, EVALUATIONS_PER_VARIABLE, LIMITS, ON_ERROR, TIMEOUT
from abcd.core.settings import Rule
from abcd.core.space import Space
from abcd.events import Started
from abcd.runs.numbers import read_numbers
from abcd.runs.reading import RULES
from abcd.runs.spec import arguments_of
from abcd.runs.variables import read_variables
from abcd.solvers.registry import DEFAULT_METHOD, METHODS, find_method
from abcd.trace.reproduce import OWN_CODE
from testfuncs.handles import HANDLES

DIMENSION = Rule("The number of variables.", int, low=1, high=100_000)
RANGE_WORD = re.compile(r"[\w.-]+=\S*([:|,]|\d)|((log|int):)+[-+.\d]")
OF_THE_PROBLEM = {"n": DIMENSION, "eval_timeout": TIMEOUT, "equality_tol": EQUALITY_TOL}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s PROBLEM [--bounds LOW HIGH ...] [--out FILE] [options]"
    add = parser.add_argument
    add("problem", nargs="?", metavar="PROBLEM", help="model.py:loss, package.module:name, a name or a formula")
    lists: dict[str, Any] = {"nargs": "+", "action": "extend"}
    pairs = "a pair for each variable, or one for all; or by name: a=0:1 k=log:1e-3:10 n=int:1:8 c=choice:u,v"
    pairs += "; an integer may also be log:int:1:1024 or int:0:100:step:5"
    add("--bounds", **lists, metavar="LOW HIGH", help=pairs)
    add("-n", "--n", metavar="N", help="the number of variables, if the bounds do not say")
    add("--method", type=str.lower, metavar="NAME", help=f"{', '.join(METHODS)} (default: {DEFAULT_METHOD})")
    add("--x0", **lists, metavar="X", help="a point to start from")
    add("--seed", metavar="N", help="the same seed gives the same run (default: 0)")
    add("--workers", type=int, metavar="N", help="evaluate in N processes; -1 is one for each core")
    add("--vectorized", action="store_true", help="the function takes shape (k, n) and returns shape (k,)")

    add = parser.add_argument_group("the problem").add_argument
    add("--objective", metavar="NAME", help="the output to minimise, if there are several; or a log's column for f")
    add("--maximize", "--maximise", action="store_true", help="look for the highest value")
    add(
        "--constraint",
        action="append",
        metavar="TEXT",
        help='"x + y <= 1", an output as in "stress <= 250", or "model.py:cost <= 40"; may be repeated',
    )
    add("--equality-tol", metavar="TOL", help="how nearly an equality must hold")
    add(
        "--known",
        action="append",
        type=_path,
        metavar="FILE",
        help="reuse a trace's or a log's values; may be repeated",
    )
    add("--on-error", choices=ON_ERROR.words, default="raise", help="skip makes a failure a bad point (default: raise)")
    add("--eval-timeout", metavar="S", help="end an evaluation after S seconds, as a bad point")
    add("--command", metavar="TEXT", help='in place of PROBLEM: run "sim {a} {b}" and read the last number it prints')
    add("--output", action="append", metavar="NAME", help="read the number after this label instead; may be repeated")
    add("--template", action="append", type=_path, metavar="FILE", help="give each call this file, with {a} filled in")

    add_handles(parser)

    add = parser.add_argument_group("stopping").add_argument
    add("--max-evals", metavar="N", help=f"the budget (default: {EVALUATIONS_PER_VARIABLE} for each variable)")
    add("--max-seconds", metavar="S", help="a limit on time")
    add("--f-target", "--target", metavar="F", help="stop once f - F < TOL")
    add("--f-tol", metavar="TOL", help=f"(default: {DEFAULT_F_TOL:g})")

    add = parser.add_argument_group("output").add_argument
    add("-o", "--out", type=_path, metavar="FILE", help="save the trace here, after every evaluation")
    add("--force", action="store_true", help="start afresh, and replace FILE if it exists")
    resume = "carry on from TRACE, or else FILE, with its box, method and settings"
    add("--resume", nargs="?", const=True, type=_path, metavar="TRACE", help=resume)
    add("--json", action="store_true", help="print one JSON object; what the function prints goes to stderr")
    add("--quiet", action="store_true", help="show no progress bar")

    add = parser.add_argument_group("settings of the methods").add_argument
    for name, meanings in _settings().items():
        is_switch = any(name in one.rules and one.rules[name].kind is bool for one in METHODS.values())
        alone: dict[str, Any] = {"nargs": "?", "const": "true"} if is_switch else {}
        add(flag_of(name), metavar="V", help=" ".join(meanings).replace("%", "%%"), **alone)


def add_handles(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("handles that bend the function").add_argument
    for name, handle in HANDLES.items():
        add(flag_of(name), metavar="V", help=handle.help)
    add("--well", nargs="+", action="extend", metavar="X", help="Dig a narrow well at this point.")
    add("--f-min", metavar="F", help="The minimum of a formula or your own function, before it is bent.")


def read_handles(options: argparse.Namespace) -> dict[str, Any]:
    """Those that were typed, with `f_min`."""
    typed = {name: text for name in (*HANDLES, "f_min") if (text := getattr(options, name)) is not None}
    read = {name: RULES[name].parse(flag_of(name), text.replace("−", "-")) for name, text in typed.items()}
    return read | ({"well": read_numbers("--well", " ".join(options.well))} if options.well else {})


def _path(text: str) -> Path:
    return Path(text.strip())


def _settings() -> dict[str, list[str]]:
    """What each setting means, with the methods for which it means that."""
    users: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, method in METHODS.items():
        for name, rule in method.rules.items():
            default = getattr(method.settings(), name)
            words = "".join(f"; or {word}" for word in rule.words if word != default)
            users[name][f"{rule.help} (default: {default}{words})"].append(key)
    return {name: [f"{', '.join(keys)}: {text}" for text, keys in texts.items()] for name, texts in users.items()}


def take_problem(options: argparse.Namespace) -> str:
    """Typed after a list of numbers, PROBLEM has become the list's last word."""
    if options.command is not None:
        if options.problem is not None or options.vectorized:
            raise ValueError("--command stands in place of PROBLEM, and runs one point at a time")
        return options.command.strip()
    if options.template:
        raise ValueError("--template is a file for --command, so it needs one")
    if options.output:
        raise ValueError("--output is a label in what --command prints; the file for the trace is --out")
    if options.problem is not None:
        return options.problem.strip()
    for words in filter(None, (options.bounds, options.x0, options.well)):
        try:
            if not (RANGE_WORD.match(words[-1].strip()) and ("=" in words[0]) == ("=" in words[-1])):
                read_numbers("", words[-1])
        except ValueError:
            return words.pop().strip()
    raise ValueError("name a PROBLEM, as in: abcd run model.py:loss --bounds -5 5 0 1")


def _setting_rule(method: str, name: str) -> Rule:
    if name not in METHODS[method].rules:
        owners = " or ".join(key for key, other in METHODS.items() if name in other.rules)
        raise ValueError(f"{method} has no setting {flag_of(name)}: it goes with --method {owners}")
    return METHODS[method].rules[name]


def read_options(options: argparse.Namespace, earlier: Started | None) -> dict[str, Any]:
    """The keywords of `abcd.record`, with `n` beside them. A resumed run supplies whatever is not given."""
    method = options.method or (earlier.method if earlier else DEFAULT_METHOD)
    find_method(method)
    chosen: dict[str, Any] = {"method": method, "bounds": None, "x0": None, "n": None, "eval_timeout": None}
    chosen |= {"maximize": options.maximize, "on_error": options.on_error, "known": options.known}
    if earlier:
        recorded = arguments_of(earlier)
        dropped = ("method", *(() if method == earlier.method else earlier.settings))
        chosen |= {name: value for name, value in recorded.items() if name not in dropped}
        chosen |= {"n": len(earlier.bounds), "maximize": options.maximize or earlier.maximize}
        for name in OWN_CODE.keys() & earlier.settings.keys():
            raise ValueError(f"cannot resume: the trace was made with its own {OWN_CODE[name]}; use abcd.record")
    if options.bounds:
        chosen["bounds"] = read_variables(" ".join(options.bounds), "--bounds")
    if options.x0:
        chosen["x0"] = _start(" ".join(options.x0), chosen["bounds"])
    typed = {key: text for key, text in vars(options).items() if text is not None}
    rules = {key: rule for key, rule in (LIMITS | OF_THE_PROBLEM).items() if key in typed}
    rules |= {name: _setting_rule(method, name) for name in _settings() if name in typed}
    chosen |= {name: rule.parse(flag_of(name), typed[name].replace("−", "-")) for name, rule in rules.items()}
    if chosen["n"] is None and len(chosen["x0"] or ()) > 1 and len(chosen["bounds"] or ()) < 2:
        chosen["n"] = len(chosen["x0"])
    return chosen


def _start(text: str, bounds: Any) -> Any:
    """Numbers in the order of the bounds, or each by name, as in a=0.5 loss=huber."""
    if "=" not in text:
        return read_numbers("--x0", text)
    if not isinstance(bounds, dict):
        raise ValueError("--x0 can give values by name only if --bounds has names")
    space, start = Space(bounds), {}
    for name, _, word in (part.partition("=") for part in re.split(r"[\s,]+", text.strip())):
        options = {str(option): option for option in getattr(bounds.get(name), "options", ())}
        start[name] = options.get(word, word) if options else (read_numbers("--x0", word) or [word])[0]
    return space.array_of(start, "--x0").tolist()

"""The Python lines that make a recorded run again."""

from typing import Any

from abcd.core.limits import DEFAULT_F_TOL
from abcd.core.space import ranges_of
from abcd.core.values import NOT_CALLED
from abcd.core.variables import Choice, Variable, plain
from abcd.trace.record import EARLIER, Record

TABLE = "the table"  # The name of a log that is no file.
OWN_CODE = {"select": "selection rule", "jac": "gradient"}


def _range_text(pair: Any) -> str:
    if isinstance(pair, Choice):
        return f"abcd.Choice({[plain(option) for option in pair.options]!r})"
    return f"abcd.{pair!r}" if isinstance(pair, Variable) else repr(tuple(pair))


def _log_roles(settings: dict[str, Any]) -> str:
    """The keywords with which a log's columns were named. A list is kept as its length and one setting an item."""
    roles = {name: settings[name] for name in ("objective", "variables", "constraints", "maximize") if name in settings}
    for name in roles.keys() & {"variables", "constraints"}:
        roles[name] = [number for key, number in settings.items() if key.startswith(f"{name}_")]
    return "".join(f", {name}={value!r}" for name, value in roles.items())


def _function_lines(record: Record) -> str:
    subject, bending = record.subject, record.subject.bending
    handles = "".join(f", {name}={value!r}" for name, value in (bending.handles if bending else {}).items())
    if subject.kind == "catalogue":
        return f"import abcd\nimport testfuncs\n\nf = testfuncs.get({subject.name!r}, n={record.n}{handles})"
    is_formula = subject.kind == "formula"
    lines = "import abcd\nimport testfuncs\n\n" if is_formula or bending else "import abcd\n\n"
    lines += f"f = testfuncs.formula({subject.formula!r}, n={record.n})" if is_formula else "f = ..."
    lines += "" if is_formula else f"  # Your function, {subject.name!r}"
    if not bending:
        return lines
    lowest = "" if subject.f_min is None else f", f_min={subject.plain_minimum!r}"
    return f"{lines}\nf = testfuncs.bend(f, {list(bending.box)!r}{lowest}{handles})"


def _log_lines(record: Record, bounds: str) -> str:
    subject = record.subject
    function = f", function={subject.formula!r}" if subject.formula else ""
    if subject.kind == "python":
        watch = f"abcd.watch(f{bounds}{', maximize=True' if record.started.maximize else ''})"
        trace = f"abcd.read_log(watched.trace{function})" if function else "watched.trace"
        lines = f"f = ...  # Your function, {subject.name!r}\nwith {watch} as watched:\n    ...  # Your optimiser"
        return f"import abcd\n\n{lines}\ntrace = {trace}\n"
    opening, source = ("table = ...  # Your table\n", "table") if subject.name == TABLE else ("", repr(subject.name))
    keywords = f"{bounds}{_log_roles(record.started.settings)}{function}"
    return f"import abcd\n\n{opening}trace = abcd.read_log({source}{keywords})\n"


def python_lines(record: Record) -> str:
    """Names and formulas appear only as quoted strings."""
    started, subject = record.started, record.subject
    pairs = [_range_text(pair) for pair in ranges_of(started)]
    bounds = f"[{pairs[0]}] * {record.n}" if len(set(pairs)) == 1 and record.n > 2 else f"[{', '.join(pairs)}]"
    if started.names:
        bounds = f"{{{', '.join(f'{name!r}: {pair}' for name, pair in zip(started.names, pairs, strict=True))}}}"
    if record.is_log:
        return _log_lines(record, f", bounds={bounds}" if started.settings.get("box") == "given" else "")

    has_failures = any(text != NOT_CALLED for text in record.errors.values())
    usual = vars(record.method.settings())
    # A run that was cut short by a clock or by hand is made again by its count.
    cut_short = record.stopped.reason in ("time", "callback", "interrupted", "error", "running")
    arguments: dict[str, Any] = {"method": started.method, "seed": started.seed, "x0": started.x0}
    arguments["max_evals"] = max(1, record.result.nfev) if cut_short or not started.max_evals else started.max_evals
    arguments |= {"f_target": started.f_target, "f_tol": None if started.f_tol == DEFAULT_F_TOL else started.f_tol}
    arguments |= {name: value for name, value in started.settings.items() if value != usual.get(name)}
    arguments |= {"maximize": started.maximize or None, "on_error": "skip" if has_failures else None}
    arguments["equality_tol"] = record.method.given_equality_tol(started)
    # A trace holds no code, so the reader has to supply these.
    own = {name: what for name, what in OWN_CODE.items() if arguments.pop(name, None)}
    call = ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
    call += "".join(f", {name}={name}" for name in own)
    opening = _function_lines(record)
    opening += "".join(f"\n{name} = ...  # Your {what}, {started.settings[name]!r}" for name, what in own.items())
    if started.constrained:
        typed = f"[testfuncs.constraint(text, {record.variables!r}) for text in {list(subject.constraints)!r}]"
        opening += f"\nconstraints = {typed if subject.constraints else '...  # Your constraints'}"
        call += ", constraints=constraints"
    if record.batches and record.batches[0][1].purpose in EARLIER:
        opening += "\nknown = ...  # The earlier evaluations that this run began with"
        call += ", known=known"
    return f"{opening}\nbounds = {bounds}\ntrace = abcd.record(f, bounds, {call})\nprint(trace.result)\n"

"""The Python lines that make a recorded run again."""

from typing import Any

from abcd.core.limits import DEFAULT_F_TOL
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record


def python_lines(record: Record) -> str:
    """Names and formulas appear only as quoted strings."""
    started, subject = record.started, record.subject
    pairs = [tuple(pair) for pair in started.bounds]
    bounds = f"{pairs[:1]} * {record.n}" if len(set(pairs)) == 1 and record.n > 2 else str(pairs)
    if started.method not in METHODS:
        given = f", bounds={bounds}" if started.settings.get("box") == "given" else ""
        return f"import abcd\n\ntrace = abcd.read_log({subject.name!r}{given})\n"

    usual = vars(METHODS[started.method].settings())
    # A run that was cut short by a clock or by hand is made again by its count.
    cut_short = record.stopped.reason in ("time", "callback", "interrupted", "error")
    arguments: dict[str, Any] = {"method": started.method, "seed": started.seed, "x0": started.x0}
    arguments["max_evals"] = max(1, len(record.f)) if cut_short or not started.max_evals else started.max_evals
    arguments |= {"f_target": started.f_target, "f_tol": None if started.f_tol == DEFAULT_F_TOL else started.f_tol}
    arguments |= {
        name: started.settings[name] for name in usual if started.settings.get(name) not in (usual[name], None)
    }
    call = ", ".join(f"{name}={value!r}" for name, value in arguments.items() if value is not None)
    opening = {
        "catalogue": f"import abcd\nimport testfuncs\n\nf = testfuncs.get({subject.name!r}, n={record.n})",
        "formula": f"import abcd\nimport testfuncs\n\nf = testfuncs.formula({subject.formula!r}, n={record.n})",
    }.get(subject.kind, f"import abcd\n\nf = ...  # Your function, {subject.name!r}")
    return f"{opening}\nbounds = {bounds}\ntrace = abcd.record(f, bounds, {call})\nprint(trace.result)\n"

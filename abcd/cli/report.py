"""The outcome of a run: for a person, for a program, and as an exit code."""

import json
import math
import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.trace import Trace
from abcd.cli import exits, quoting
from abcd.core.digits import for_console, short
from abcd.diagnosis.findings import Finding, diagnose
from abcd.runs.variables import range_text
from abcd.trace.means import with_error
from abcd.views.narration.numbers import counted

VARIABLES_SHOWN = 20
MINIMA_SHOWN = 5


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def exit_code(trace: Trace) -> int:
    if not math.isfinite(trace.result.fun):
        return exits.FUNCTION_FAILED
    if not trace.result.minima:  # Only a feasible result has any.
        return exits.INFEASIBLE
    missed = trace.started.f_target is not None and trace.stopped.reason != "target"
    return exits.TARGET_MISSED if missed else exits.DONE


def as_json(trace: Trace, path: Path | None) -> str:
    facts = {
        **trace.result,
        "minima": [asdict(minimum) for minimum in trace.result.minima],
        "failures": len(_failures(trace)),
        "stop": trace.stopped.reason,
        "method": trace.started.method,
        "variables": trace.variables,
        "bounds": trace.started.bounds,
        "trace": path and str(path),
        "findings": [vars(finding) for finding in diagnose(trace)],
    }
    return json.dumps(_strict(facts), allow_nan=False)


def _failures(trace: Trace) -> list[str]:
    """Of the evaluations that this run paid for."""
    return [text for _, batch in trace.batches if batch.purpose != "known" for text in batch.errors if text]


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "kind"):  # A Log, an Int or a Choice, as --bounds takes it.
        return _range_word(value, ":")
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(trace: Trace, path: Path | None) -> str:
    result = trace.result
    lines = [
        f"{trace.started.method} on {trace.subject.full_name:.200}",
        result.message,
        f"evaluations: {result.nfev:,}",
    ]
    if reused := len(trace.f) - result.nfev:
        lines[-1] += f", and {reused:,} known beforehand"
    if failures := _failures(trace):
        lines.append(f"failed: {len(failures):,}, the last with {failures[-1]:.200}")
    if math.isfinite(result.fun):
        lines += _best_point(trace)
    if len(result.minima) > 1 or any(minimum.count > 1 for minimum in result.minima):
        listed = [f"{short(one.fun, 7)} ({counted(one.count, 'time')})" for one in result.minima[:MINIMA_SHOWN]]
        if len(result.minima) > MINIMA_SHOWN:
            listed.append(f"and {len(result.minima) - MINIMA_SHOWN:,} more")
        lines.append(f"{'maxima' if trace.started.maximize else 'minima'} reached: {', '.join(listed)}")
    told = "stop" if trace.stopped.reason in ("error", "interrupted") else ""  # The message above has said it.
    lines += [f"\n{_alarm(finding, trace)}" for finding in diagnose(trace) if finding.alarm and finding.kind != told]
    if path:
        lines.append(f"\nSaved. See it with: abcd app {quoting.join([path])}")
    return for_console("\n".join(lines))


def _best_point(trace: Trace) -> list[str]:
    result, space = trace.result, trace.space
    value = with_error(result.fun, result.fun_error) if trace.expects_noise else repr(result.fun)
    lines = [f"best {trace.started.objective or 'f'}: {value}"]
    if trace.subject.f_min is not None:
        lines[0] += f" (the known minimum is {short(trace.subject.f_min, 10)})"
    for axis, (name, x) in enumerate(zip(trace.variables[:VARIABLES_SHOWN], result.x.tolist(), strict=False)):
        kind, (low, high) = space.kinds[axis], space.bounds[axis]
        if kind == "choice":
            lines.append(f"  {name} = {result.params[name]}  of {', '.join(map(str, space.choices[axis])):.200}")
        else:
            step = space.steps[axis]
            scale = ", on a log scale" if space.logs[axis] else f", in steps of {step}" if step > 1 else ""
            ends = f"[{short(low, 10)}, {short(high, 10)}]"
            lines.append(f"  {name} = {int(x) if kind == 'int' else x!r}  in {ends}{scale}")
    if trace.n > VARIABLES_SHOWN:
        lines.append(f"  and {trace.n - VARIABLES_SHOWN:,} more, which --json lists")
    outputs = list(result.get("outputs", {}).items())
    lines += ["outputs there, in one draw:" if trace.expects_noise else "outputs there:"] if outputs else []
    lines += [f"  {name} = {value!r}" for name, value in outputs[:VARIABLES_SHOWN]]
    if len(outputs) > VARIABLES_SHOWN:
        lines.append(f"  and {len(outputs) - VARIABLES_SHOWN:,} more, which --json lists")
    if trace.started.constrained:
        lines.append(f"largest violation: {short(result.maxcv)}")
    return lines


def _alarm(finding: Finding, trace: Trace) -> str:
    lines = [f"Alarm: {finding.title} (step {finding.step:,})"]
    lines += textwrap.wrap(f"{finding.evidence} {finding.advice}", 98)
    if finding.setting:
        flags = (f"{flag_of(name)} {_words(name, value, trace)}".strip() for name, value in finding.setting.items())
        lines.append(f"Try: {' '.join(flags)}")
    return "\n  ".join(lines)


def _words(name: str, value: Any, trace: Trace) -> str:
    """A setting's value as the command line takes it."""
    if name != "bounds":
        return "" if value is True else " ".join(map(str, np.ravel(value)))
    ranges, names = [*value.values()] if isinstance(value, dict) else value, trace.started.names
    words = [_range_word(pair, ":" if names else " ") for pair in ranges]
    return quoting.join(map("{}={}".format, names, words)) if names else " ".join(words)


def _range_word(pair: Any, between: str) -> str:
    kind = getattr(pair, "kind", "real")
    if kind == "choice":
        return f"choice:{','.join(map(str, pair.options))}"
    if kind == "int":
        return range_text(pair)
    low, high = (str(end).removesuffix(".0") for end in pair)
    return f"{low}{between}{high}" if kind == "real" else f"{kind}:{low}:{high}"

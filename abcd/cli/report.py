"""The outcome of a run: for a person, for a program, and as an exit code."""

import json
import math
import shlex
import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from abcd.api.trace import Trace
from abcd.cli import exits
from abcd.diagnosis.findings import Finding, diagnose

VARIABLES_SHOWN = 20


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def exit_code(trace: Trace) -> int:
    if not math.isfinite(trace.result.fun):
        return exits.FUNCTION_FAILED
    missed = trace.started.f_target is not None and trace.stopped.reason != "target"
    return exits.TARGET_MISSED if missed else exits.DONE


def as_json(trace: Trace, path: Path | None) -> str:
    facts = {
        **trace.result,
        "stop": trace.stopped.reason,
        "method": trace.started.method,
        "variables": trace.variables,
        "bounds": trace.started.bounds,
        "trace": path and str(path),
        "findings": [asdict(finding) for finding in diagnose(trace)],
    }
    return json.dumps(_strict(facts), allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(trace: Trace, path: Path | None) -> str:
    result = trace.result
    lines = [f"{trace.started.method} on {trace.subject.name:.200}", result.message, f"evaluations: {result.nfev:,}"]
    if math.isfinite(result.fun):
        lines.append(f"best f: {result.fun!r}")
        if trace.subject.f_min is not None:
            lines[-1] += f" (the known minimum is {trace.subject.f_min:.10g})"
        rows = list(zip(trace.variables, result.x.tolist(), trace.started.bounds, strict=True))
        lines += [f"  {name} = {x!r}  in [{low:.10g}, {high:.10g}]" for name, x, (low, high) in rows[:VARIABLES_SHOWN]]
        if len(rows) > VARIABLES_SHOWN:
            lines.append(f"  and {len(rows) - VARIABLES_SHOWN:,} more, which --json lists")
    told = "stop" if trace.stopped.reason in ("error", "interrupted") else ""  # The message above has said it.
    lines += [f"\n{_alarm(finding)}" for finding in diagnose(trace) if finding.alarm and finding.kind != told]
    if path:
        lines.append(f"\nSaved. See it with: abcd app {shlex.quote(str(path))}")
    return "\n".join(lines)


def _alarm(finding: Finding) -> str:
    lines = [f"Alarm: {finding.title} (step {finding.step:,})"]
    lines += textwrap.wrap(f"{finding.evidence} {finding.advice}", 98)
    if finding.setting:
        flags = (f"{flag_of(name)} {' '.join(map(str, np.ravel(value)))}" for name, value in finding.setting.items())
        lines.append(f"Try: {' '.join(flags)}")
    return "\n  ".join(lines)

"""What another solver says at its end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from abcd.core.digits import short
from abcd.core.values import LONGEST_ERROR
from abcd.events import Array, Stopped
from abcd.logs.watched.calls import Point, point_of, value_of

NLOPT_CODES = {
    1: "SUCCESS",
    2: "STOPVAL_REACHED",
    3: "FTOL_REACHED",
    4: "XTOL_REACHED",
    5: "MAXEVAL_REACHED",
    6: "MAXTIME_REACHED",
    -1: "FAILURE",
    -2: "INVALID_ARGS",
    -3: "OUT_OF_MEMORY",
    -4: "ROUNDOFF_LIMITED",
    -5: "FORCED_STOP",
}
NLOPT_CONVERGED = (1, 2, 3, 4)
MOST_COORDINATES_TOLD = 8


@dataclass(frozen=True)
class Answer:
    """Each part is None, or empty, if the solver did not give it. Only the result shows that f had `one_residual`."""

    point: Point | None = None
    f: float | None = None
    success: bool | None = None
    said: str = ""
    one_residual: bool = False


def answer_of(result: Any) -> Answer:
    """Raises an error if the result is of no known form."""
    if hasattr(result, "last_optimize_result"):  # NLopt's optimiser keeps the value, but not the point.
        code = result.last_optimize_result()
        return Answer(None, result.last_optimum_value(), code in NLOPT_CONVERGED, NLOPT_CODES.get(code, str(code)))
    if hasattr(type(result), "best_trial"):  # Optuna's study
        return Answer(point_of(result.best_params), result.best_value)
    if hasattr(result, "ask") and hasattr(result, "result"):  # cma's strategy
        return answer_of(result.result)
    if hasattr(result, "xbest"):
        reasons = ", ".join(f"{name}={limit}" for name, limit in dict(result.stop).items())
        return Answer(point_of(result.xbest), float(result.fbest), said=reasons)
    if hasattr(result, "chisqr"):  # lmfit
        return Answer(point_of(result.params), float(result.chisqr), bool(result.success), _message_of(result))
    if hasattr(result, "x") and hasattr(result, "fun"):
        return _of_scipy(result)
    if isinstance(result, tuple | list) and np.ndim(result[0]):  # x, and then whatever else the solver returns.
        solvers = [one for one in result if hasattr(one, "ask") or hasattr(one, "last_optimize_result")]
        return replace(answer_of(solvers[0]) if solvers else Answer(), point=point_of(result[0]))
    return Answer(point_of(result))


def _of_scipy(result: Any) -> Answer:
    one_residual = hasattr(result, "cost") and np.size(result.fun) == 1
    f, success = value_of(result.fun, np.size(result.x)), getattr(result, "success", None)
    return Answer(point_of(result.x), f * f if one_residual else f, success, _message_of(result), one_residual)


def _message_of(result: Any) -> str:
    message = getattr(result, "message", "")
    return "; ".join(map(str, message)) if isinstance(message, list) else str(message)


def stop_with(answer: Answer, x: Array | None, cells: Sequence[Any], notes: list[str]) -> Stopped:
    """`x` is the answer's point as the trace has its points, and `cells` the same as the caller has it."""
    given = {"f": answer.f, "success": answer.success, "squared": answer.one_residual or None}
    facts = {name: float(fact) for name, fact in given.items() if fact is not None and math.isfinite(fact)}
    said = " ".join(answer.said[:LONGEST_ERROR].split())
    told = []
    if x is not None:
        words = [short(cell, 6) if isinstance(cell, float) else f"{cell!r:.40}" for cell in cells]
        words[MOST_COORDINATES_TOLD:] = ["..."] if len(words) > MOST_COORDINATES_TOLD else []
        value = f", with f = {short(facts['f'], 10)}" if "f" in facts else ""
        told.append(f"The solver's answer is ({', '.join(words)}){value}.")
    if "success" in facts:
        told.append(f"The solver {'reports' if answer.success else 'does not report'} success.")
    if said:
        told.append(f'It says: "{said.removesuffix(".")}".')
    message = " ".join([notes[0], *told, *notes[1:]])
    return Stopped("log", message, facts=facts, answer=() if x is None else tuple(x.tolist()), said=said)

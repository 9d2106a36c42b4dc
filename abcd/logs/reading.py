"""Open another solver's table of evaluations as a run."""

from dataclasses import replace
from typing import Any

import numpy as np

from abcd.core.digits import short
from abcd.core.space import Space
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.logs.direct.rebuild import Rebuilt, points, rebuild
from abcd.logs.direct.trisections import first_box, point_errors
from abcd.logs.space import fitted, named_space, span_of
from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.sheet import read_sheet
from abcd.logs.tables.table import Table, table_of
from abcd.logs.tables.tools import Known
from abcd.trace.record import Record
from abcd.trace.subject import Subject

NEARLY_FEASIBLE = 1e-6


def log_as_run(data: bytes, name: str, bounds: Any, asked: Asked) -> tuple[list[Event], Subject, list[str]]:
    """The events, what they are of, and a sentence for each doubt."""
    given = None if bounds is None else Space(bounds)
    try:
        roles = Roles.of(read_sheet(data))
        if given and given.names and asked.variables is None and any(map(roles.named, given.names)):
            asked = replace(asked, variables=given.names)
        table = table_of(roles, asked)
        errors = point_errors(table.x)
        if given:
            given, x = fitted(table, errors, given)
            table = replace(table, x=x)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    subject = Subject(name, "log", variables=table.names, counter=table.counter, trials=table.trials)
    return _events(table, errors, given, asked, subject), subject, roles.doubts


def _as_direct(table: Table, errors: Array, box: Space | None) -> tuple[Space, Rebuilt] | None:
    if table.roles.constraints or not (box or span_of(table)).plain or table.roles.sheet.layout.coverage != "all":
        return None
    if box is None:
        bounds = first_box(table.x, errors)
        box = named_space(table, list(bounds)) if bounds else None
    rebuilt = box and rebuild(table.x, errors, table.f, box, sign=-1 if table.roles.maximize else 1)
    return (box, rebuilt) if box and rebuilt else None


def _events(table: Table, errors: Array, given: Space | None, asked: Asked, subject: Subject) -> list[Event]:
    roles, coverage = table.roles, table.roles.sheet.layout.coverage
    notes = [f"The log ends after {len(table.f):,} {'rows' if coverage == 'some' else 'evaluations'}.", *table.notes]
    settings: dict[str, Any]
    if direct := _as_direct(table, errors, given):
        box, rebuilt = direct
        body, settings = rebuilt.events, {"box": "given" if given else "inferred", "eps": rebuilt.eps}
        notes += rebuilt.notes
    else:
        box = given or span_of(table)
        body, settings = list(points(table.x, table.f, 0, len(table.f))), {"box": "given" if given else "span"}
        if given and (other := _as_direct(table, errors, None)):
            notes.append(f"The rows are a DIRECT run in the box {list(other[0].bounds)}, not in the one given.")
    settings |= ({} if coverage == "all" else {"rows": coverage}) | _as_settings(asked, roles)
    tol = (roles.known or Known).equality_tol if roles.constraints else None
    started = Started("log", settings=settings, maximize=roles.maximize, equality_tol=tol, **box.described())
    body = [_as_logged(event, table) if isinstance(event, Sampled) else event for event in body]
    if table.trials and (best := Record([started, *body], subject).best_at()) is not None:
        notes.insert(
            1, f"The best is evaluation {best + 1:,}, whose {table.counter} in the log is {table.trials[best]}."
        )
    return [started, *body, Stopped("log", " ".join(notes + _near_miss(table) + roles.doubts))]


def _near_miss(table: Table) -> list[str]:
    """Many tools let an inequality be broken by a little, and so report another best point than ours."""
    if not table.g.size or table.h.size:
        return []
    excess = table.g.max(axis=1)
    f = np.where(np.isfinite(table.f), -table.f if table.roles.maximize else table.f, np.inf)
    row = int(np.where(excess <= NEARLY_FEASIBLE, f, np.inf).argmin())
    if not (0 < excess[row] <= NEARLY_FEASIBLE and f[row] < f[excess <= 0].min(initial=np.inf)):
        return []
    broken = f"breaks a constraint by {short(excess[row], 1)}"
    return [f"Line {table.lines[row]} has a better f, {short(table.f[row], 10)}, but {broken}."]


def _as_settings(asked: Asked, roles: Roles) -> dict[str, Any]:
    """What the user named, by column number, so that a trace can give the call that reads the log again."""
    named: dict[str, Any] = {} if asked.maximize is None else {"maximize": bool(asked.maximize)}
    if asked.objective is not None and roles.objective:
        named["objective"] = roles.objective.place + 1
    for role in ("variables", "constraints"):
        if getattr(asked, role) is not None:
            named[role] = len(columns := getattr(roles, role))
            named |= {f"{role}_{k}": column.place + 1 for k, column in enumerate(columns, 1)}
    return named


def _as_logged(batch: Sampled, table: Table) -> Sampled:
    """With its constraints, its errors and its outputs."""
    rows = slice(batch.first, batch.first + len(batch.f))
    g, h = (tuple(map(tuple, part[rows].tolist())) if table.roles.constraints else () for part in (table.g, table.h))
    errors = tuple(table.errors[rows])
    return replace(batch, g=g, h=h, errors=errors if any(errors) else (), outputs=tuple(table.outputs[rows]))

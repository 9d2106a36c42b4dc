"""A run's result as a table: its distinct minima, and how often each was reached."""

from html import escape

from abcd.core.digits import digits_among
from abcd.events import Array, Noted
from abcd.trace.record import Record

MOST_ROWS = 20


def point_words(record: Record, x: Array) -> list[str]:
    """Each coordinate as the function was given it."""
    values = record.space.params_of(x).values() if record.started.names else x.tolist()
    return [f"{value:.7g}" if isinstance(value, float) else str(value) for value in values]


def result_table(record: Record) -> str:
    result = record.result
    if not result.minima:
        return f"<p>{escape(result.message)}</p>"
    # Without local searches the one row is only the best point, and nothing was counted.
    counted = any(isinstance(event, Noted) and event.minimum for event in record.events)
    digits = digits_among([one.fun for one in result.minima], 10)
    head = ["f", *["times reached"] * counted, *record.variables]
    rows = [
        [f"{one.fun:.{digits}g}", *[str(one.count)] * counted, *point_words(record, one.x)]
        for one in result.minima[:MOST_ROWS]
    ]
    kind, count = "maxima" if record.started.maximize else "minima", len(result.minima)
    notes = ["The best point. No local search ended, so no other minima are known.".replace("minima", kind)]
    if counted:
        notes = [
            f"The distinct local {kind}, best first" + (f": {MOST_ROWS} of {count:,}." if count > MOST_ROWS else ".")
        ]
        notes.append("If the best was reached only once, a better one may remain.")
    if record.started.constrained:
        notes.append(f"The best point is feasible: its largest violation is {result.maxcv:.3g}.")
    lines = [
        f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        for tag, row in [("th", head), *(("td", row) for row in rows)]
    ]
    return f'<div class="abcd-results"><table>{"".join(lines)}</table><small>{" ".join(notes)}</small></div>'

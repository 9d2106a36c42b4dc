"""The Paper page's tables and verdicts as HTML, where an entry can be a link."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from urllib.parse import urlencode

from abcd.paper import published
from abcd.paper.experiments import FAMILIES, GRIDS, JONES, RIVALS, Instance, Job, title
from abcd.paper.minima import Counts
from abcd.paper.results import MEASURES, Entry, Results
from abcd.paper.trials import CUT_SHORT, SOLVED, Outcome, Trial
from abcd.paper.verdicts import GRADES, Verdict
from abcd.paper.winners import our_winners, winners, wins

SIGNS = dict(zip(GRADES, "✓≈✗", strict=True))
# Bold marks the best of each group. The paper gives its other columns for reference only.
CONTESTS = {
    "Table 2": (GRIDS["Table 2"][1][:2], GRIDS["Table 2"][1][2:]),
    "Table 4": (RIVALS,),
    "Table 5": (RIVALS,),
    "Table 6": (GRIDS["Table 6"][1],),
}


def verdicts_html(verdicts: list[Verdict], linked: bool = False) -> str:
    def item(verdict: Verdict) -> str:
        address = f"./paper?{urlencode({'show': verdict.exhibit})}"
        where = f'<a href="{address}">{verdict.exhibit}</a> ' if linked else ""
        grade = f'<span class="paper-grade {verdict.grade.split()[0]}">{SIGNS[verdict.grade]} {verdict.grade}</span>'
        return f"<li>{grade}<div>{where}<b>{escape(verdict.claim)}</b> {escape(verdict.reason)}</div></li>"

    return f'<ul class="paper-verdicts">{"".join(map(item, verdicts))}</ul>'


def table_html(results: Results, name: str) -> str:
    if name == "Table 1":
        return _minima(results)
    return _winners(results) if name == "Table 3" else _grid(results, name)


def rerun_html(results: Results, live: dict[Job, Outcome | Counts | None], labels: dict[Job, str]) -> str:
    """Each live run beside the stored one."""
    rows = []
    for job, found in live.items():
        stored = results.outcome(job) if isinstance(job, Trial) else results.counts(job.function)
        if found is None or found[0] == CUT_SHORT:
            agreement = "out of time"
        else:
            agreement = "same" if found[:2] == stored[:2] else "differs"
        label = _link(job, labels[job]) if isinstance(job, Trial) else escape(labels[job])
        rows.append(_row(label, _cells(_told(stored), _told(found), agreement)))
    return _table([_heads("Run", "Stored", "Live", "Result")], rows, "plain")


def _told(found: Outcome | Counts | None) -> str:
    if isinstance(found, Outcome):
        return f"{found.end}: {found.evaluations:,} evaluations, {seconds_text(found.seconds)}, {_error(found.error)}"
    return f"{found.minima} minima, {found.global_minima} global" if found else "–"


def _minima(results: Results) -> str:
    rows = []
    for function, n in JONES:
        pairs = zip(published.counts(function, n), results.counts(function), strict=True)
        cells = [_theirs(str(theirs)) + _cells(_bold(str(ours), ours != theirs)) for theirs, ours in pairs]
        rows.append(_row(title(function), _cells(str(n)) + "".join(cells)))
    return _table(_paired_heads(("Local minima", "Global minima")), rows)


def _winners(results: Results) -> str:
    columns = [winners(published.seconds), *(our_winners(results, measure) for measure in MEASURES)]
    names = ("Paper", *(f"Ours, by {measure}" for measure in MEASURES))

    def row(label: str, theirs: str, *ours: str) -> str:
        return _row(label, _theirs(theirs) + _cells(*ours))

    counts = [published.WINS, *map(wins, columns[1:])]
    ratios = [row(method, *(f"{count[method]}/{len(FAMILIES)}" for count in counts)) for method in RIVALS]
    by_function = [row(title(function), *(column[function] for column in columns)) for function in FAMILIES]
    tables = _table([_heads("Winning ratio", *names)], ratios) + _table([_heads("Winner on", *names)], by_function)
    return f'<div class="paper-pair">{tables}</div>'


def _grid(results: Results, name: str) -> str:
    instances, columns = GRIDS[name]
    rows = [_row(title(row[0]), _cells(str(row[1])) + _grid_cells(results, name, row)) for row in instances]
    return _table(_paired_heads(columns, "paper, s", "ours, evals"), rows)


def _grid_cells(results: Results, name: str, row: Instance) -> str:
    entries = {column: results.entry(*row, column) for column in GRIDS[name][1]}
    their_best = _best(CONTESTS[name], partial(published.seconds, *row))
    our_best = _best(CONTESTS[name], lambda column: entries[column].cost())
    return "".join(
        _theirs(_bold(published.printed(*row, column) or "–", column in their_best))
        + _cells(_entry(entry, column in our_best))
        for column, entry in entries.items()
    )


def _best(contests: Iterable[tuple[str, ...]], cost: Callable[[str], float]) -> set[str]:
    return {column for group in contests for column in group if cost(column) == min(map(cost, group)) < math.inf}


def _entry(entry: Entry, best: bool) -> str:
    end = SOLVED if entry.solved else entry.commonest_end
    example = next(trial for trial, outcome in entry.runs.items() if outcome.end == end)
    if entry.solved:
        text, detail = f"{entry.mean('evaluations'):,.0f}", seconds_text(entry.mean("seconds"))
        detail += "" if entry.always else f" <mark>{len(entry.solved)}/{len(entry.runs)}</mark>"
    else:
        text, detail = end, _error(min(outcome.error for outcome in entry.runs.values()))
    return f"{_bold(_link(example, text), best)}<small>{detail}</small>"


def _error(value: float) -> str:
    return f"error {value:.1g}" if value < 1 else f"error {value:,.0f}"


def seconds_text(value: float) -> str:
    return f"{value:.2g} s" if value < 10 else f"{value:.0f} s"


def _link(trial: Trial, text: str) -> str:
    return f'<a href="{escape(trial.link)}" target="_blank">{escape(text)}</a>'


def _bold(html: str, bold: bool) -> str:
    return f"<b>{html}</b>" if bold else html


def _theirs(html: str) -> str:
    return f'<td class="paper">{html}</td>'


def _cells(*contents: str) -> str:
    return "".join(f"<td>{html}</td>" for html in contents)


def _row(label: str, cells: str) -> str:
    return f'<tr><th scope="row">{label}</th>{cells}</tr>'


def _heads(*names: str) -> str:
    return "".join(f'<th scope="col">{name}</th>' for name in names)


def _paired_heads(columns: tuple[str, ...], theirs: str = "paper", ours: str = "ours") -> list[str]:
    groups = "".join(f'<th scope="colgroup" colspan="2">{escape(column)}</th>' for column in columns)
    return [f'<td colspan="2"></td>{groups}', _heads("Function", "n", *(theirs, ours) * len(columns))]


def _table(heads: list[str], rows: list[str], style: str = "") -> str:
    head = "".join(f"<tr>{cells}</tr>" for cells in heads)
    table = f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="paper-table {style}" tabindex="0">{table}</div>'

"""The Paper page's tables and verdicts as HTML, where an entry can be a link."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from itertools import groupby
from urllib.parse import urlencode

from abcd.core.digits import short
from abcd.paper import published
from abcd.paper.conclusions import Conclusion
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import FAMILIES, GRIDS, JONES, RIVALS, Instance, Job, title
from abcd.paper.minima import Counts
from abcd.paper.readings import DEFAULTS, READINGS, Reading
from abcd.paper.results import MEASURES, Entry, Results
from abcd.paper.trials import CUT_SHORT, Outcome, Trial
from abcd.paper.verdicts import NOT_REPRODUCED, PARTLY, REPRODUCED, Check, Verdict
from abcd.paper.winners import our_winners, winners

SIGNS = {REPRODUCED: "✓", PARTLY: "≈", NOT_REPRODUCED: "✗"}
SHARES = {REPRODUCED: "every case", PARTLY: "at least half", NOT_REPRODUCED: "under half"}
# Bold marks the best of each group. The paper gives its other columns for reference only.
CONTESTS = {
    "Table 2": (GRIDS["Table 2"][1][:2], GRIDS["Table 2"][1][2:]),
    "Table 4": (RIVALS,),
    "Table 5": (RIVALS,),
    "Table 6": (GRIDS["Table 6"][1],),
}


def opening_html(conclusions: list[Conclusion]) -> str:
    """The conclusions, the readings, and the key to the grid that follows them."""
    found = "".join(
        f'<li><h2>{headline}</h2>{evidence} <a href="{_address(exhibit, DEFAULTS)}">See {exhibit}</a></li>'
        for headline, evidence, exhibit in conclusions
    )
    readings = "".join(f"<li><b>{reading.name}.</b> {reading.meaning}</li>" for reading in READINGS)
    key = " ".join(f'<span data-grade="{grade}">{SIGNS[grade]} {grade}: {SHARES[grade]}</span>' for grade in SIGNS)
    return (
        f'<div class="paper-opening"><ol>{found}</ol>'
        f"<h3>The paper leaves some settings open, so we try {len(READINGS)} readings. The ranges above span them</h3>"
        f"<ul>{readings}</ul><h3>In how many cases does each claim hold?</h3>"
        f"<p>{key} Faster means fewer seconds, and solved means on every seed.</p></div>"
    )


def verdicts_html(verdicts: list[Verdict], reading: Reading = DEFAULTS, exhibit: str = "") -> str:
    """The grid of claims by readings. On an `exhibit`'s own page, it says what we measure under the chosen reading."""
    groups = []
    for name, group in groupby(verdicts, lambda verdict: verdict.first.exhibit):
        rows = [_claim_cells(verdict, reading, exhibit) for verdict in group]
        if not exhibit:
            question = f'<a href="{_address(name, DEFAULTS)}">{EXHIBITS[name].question}</a><small>{name}</small>'
            rows[0] = f'<th scope="rowgroup" rowspan="{len(rows)}">{question}</th>{rows[0]}'
        groups.append(f"<tbody>{''.join(f'<tr>{cells}</tr>' for cells in rows)}</tbody>")
    claims = f"The paper's claim, and what we measure under “{reading.name}”" if exhibit else "The paper's claim"
    heads = _heads(*([] if exhibit else ["Question"]), claims, *(one.name for one in READINGS))
    return f'<table class="paper-verdicts"><thead><tr>{heads}</tr></thead>{"".join(groups)}</table>'


def _claim_cells(verdict: Verdict, chosen: Reading, exhibit: str) -> str:
    def cell(reading: Reading, check: Check) -> str:
        address, told = _address(exhibit or check.exhibit, reading), escape(f"{reading.name}: {check.grade}.")
        current = ' aria-current="true"' if exhibit and reading == chosen else ""
        link = f'<a href="{address}" data-grade="{check.grade}" title="{told} {escape(check.reason)}"{current}>'
        return f"<td>{link}{SIGNS[check.grade]} {sum(check.cases)} of {len(check.cases)}</a></td>"

    shown = verdict.checks[chosen]
    claim = f"<b>{escape(shown.claim)}</b> {escape(shown.reason)}" if exhibit else escape(shown.claim)
    cells = "".join(cell(reading, check) for reading, check in verdict.checks.items())
    return f'<th scope="row">{claim}<small>Cases: {escape(shown.counted)}</small></th>{cells}'


def _address(exhibit: str, reading: Reading) -> str:
    query = {"show": exhibit} | ({} if reading == DEFAULTS else {"reading": reading.name})
    return escape(f"./paper?{urlencode(query)}")


def table_html(results: Results, name: str) -> str:
    if name == "Table 1":
        return _minima(results)
    return _winners(results) if name == "Table 3" else _grid(results, name)


def rerun_html(
    before: dict[Job, Outcome | Counts], live: dict[Job, Outcome | Counts | None], labels: dict[Job, str]
) -> str:
    """Each live run beside the one that the page shows. A job that is not in `live` was left out."""
    rows = []
    for job, stored in before.items():
        found = live.get(job)
        if job not in live:
            agreement = "too long to rerun here"
        elif found is None or found[0] == CUT_SHORT:
            agreement = "out of time"
        else:
            agreement = "same" if found[:2] == stored[:2] else "differs"
        label = _link(job, labels[job]) if isinstance(job, Trial) else escape(labels[job])
        rows.append(_row(label, _cells(_told(stored), _told(found), agreement)))
    return _table([_heads("Run", "Shown above", "Live", "Result")], rows, "plain")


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

    counts = [published.WINS, *(Counter(column.values()) for column in columns[1:])]
    ratios = [row(method, *(f"{count[method]}/{len(FAMILIES)}" for count in counts)) for method in RIVALS]
    by_function = [row(title(function), *(column[function] for column in columns)) for function in FAMILIES]
    tables = _table([_heads("Winning ratio", *names)], ratios) + _table([_heads("Winner on", *names)], by_function)
    return f'<div class="paper-pair">{tables}</div>'


def _grid(results: Results, name: str) -> str:
    instances, columns = GRIDS[name]
    rows = [_row(title(row[0]), _cells(str(row[1])) + _grid_cells(results, name, row)) for row in instances]
    return _table(_paired_heads(columns, "paper, s", "ours"), rows)


def _grid_cells(results: Results, name: str, row: Instance) -> str:
    entries = {column: results.entry(*row, column) for column in GRIDS[name][1]}
    their_best = _best(CONTESTS[name], partial(published.seconds, *row))
    our_best = _best(CONTESTS[name], lambda column: entries[column].cost("seconds"))
    return "".join(
        _theirs(_bold(published.printed(*row, column) or "–", column in their_best))
        + _cells(_entry(entry, column in our_best))
        for column, entry in entries.items()
    )


def _best(contests: Iterable[tuple[str, ...]], cost: Callable[[str], float]) -> set[str]:
    return {column for group in contests for column in group if cost(column) == min(map(cost, group)) < math.inf}


def _entry(entry: Entry, best: bool) -> str:
    example = entry.median_run
    if entry.solved:
        text, detail = seconds_text(entry.mean("seconds")), f"{entry.mean('evaluations'):,.0f} evals"
        detail += "" if entry.always else f" <mark>{len(entry.solved)}/{len(entry.runs)}</mark>"
    else:
        text, detail = entry.runs[example].end, _error(entry.runs[example].error)
        if len(entry.runs) > 1:
            detail = f"median {detail}"
    return f"{_bold(_link(example, text), best)}<small>{detail}</small>"


def _error(value: float) -> str:
    return f"error {short(value, 2)}" if value < 10 else f"error {value:,.0f}"


def seconds_text(value: float) -> str:
    return f"{short(value, 2)} s" if value < 10 else f"{value:.0f} s"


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

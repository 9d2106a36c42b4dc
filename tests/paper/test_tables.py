import io
import re
from html import escape, unescape
from statistics import fmean, median
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from abcd.core.digits import for_console
from abcd.hosts.streamlit.paper.markup import table_html, verdicts_html
from abcd.paper import figures
from abcd.paper.claims import check_claims, judge
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import DIMENSIONS, every_job, rows_of, trials
from abcd.paper.readings import READINGS
from abcd.paper.tables import table


@pytest.mark.parametrize(("number", "rows"), [(1, 9), (2, 9 * 4), (3, 13), (4, 29 * 6), (5, 9 * 6), (6, 6 * 4)])
def test_a_table_has_each_entry_of_the_papers(stored, number, rows):
    assert len(table(stored, f"Table {number}")) == rows


def test_an_entry_holds_the_papers_seconds_and_the_mean_of_five_seeds(stored):
    frame = pd.read_csv(io.StringIO(table(stored, "Table 4").to_csv(index=False)), index_col=[0, 1, 2])
    entry = frame.loc["levy", 12, "ABCD"]
    assert (entry["paper seconds"], entry["runs"]) == ("0.112", 5)
    live = fmean(trial.compute().evaluations for trial in trials("levy", 12, "ABCD"))
    assert entry["mean evaluations when solved"] == pytest.approx(live)
    assert (frame["solved"] + frame["Fail(t)"] + frame["Fail(l)"] == frame["runs"]).all()


def test_every_stored_run_is_in_a_row_that_can_be_rerun():
    rows = [row for name in EXHIBITS for reading in READINGS for row in rows_of(name, reading).values()]
    assert {job for row in rows for job in row} == set(every_job())


def test_a_failed_entry_shows_links_and_exports_the_same_run(stored):
    frame, html = table(stored, "Table 4"), table_html(stored, "Table 4")
    failed = frame[(frame["solved"] == 0) & (frame["runs"] == 5)]
    assert len(failed) > 10
    for _, row in failed.iterrows():
        errors = [outcome.error for outcome in stored.entry(row["function"], row["n"], row["method"]).runs.values()]
        assert row["median run's error"] == median(errors) == stored.records[row["median run's explorer query"]][4]
        link = re.escape(escape(row["median run's explorer query"] + "&step=end"))
        shown = re.search(rf"{link}[^>]*>(.*?)</a><small>median error (.*?)<", html)
        assert shown[1] == row["median run's end"]
        assert float(for_console(shown[2]).replace(",", "")) == pytest.approx(median(errors), rel=0.05)


def test_each_cell_of_the_grid_counts_its_claim_under_its_reading_and_opens_it(stored):
    cells = re.findall(r'<td><a href="(.*?)" data-grade="(.*?)".*?>. (\d+) of (\d+)<', verdicts_html(judge(stored)))
    for column, reading in enumerate(READINGS):
        checks = check_claims(stored.under(reading))
        for (address, grade, held, cases), check in zip(cells[column :: len(READINGS)], checks, strict=True):
            query = {"reading": "Defaults"} | dict(parse_qsl(urlsplit(unescape(address)).query))
            assert query == {"show": check.exhibit, "reading": reading.name}
            assert (grade, int(held), int(cases)) == (check.grade, sum(check.cases), len(check.cases))


def test_a_cost_curve_plots_the_entries_and_crosses_out_the_failures(stored):
    chart = figures.scaling(stored, "Figure 7")
    curves = next(plot for plot in chart["beside"] if plot["title"] == "Sphere: our evaluations")["curves"]
    (abcd,), (line, *crosses) = (
        [curve for curve in curves if chart["labels"][curve["series"]] == method] for method in ("ABCD", "DIRECT")
    )
    assert abcd["y"] == pytest.approx([stored.entry("sphere", n, "ABCD").cost() for n in DIMENSIONS])
    failed = [n for n in line["x"] if not stored.entry("sphere", n, "DIRECT").solved]
    assert failed
    assert [(one["look"], one["x"], one["y"]) for one in crosses] == [("cross", [n], [200_000]) for n in failed]


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading.name)
def test_figures_3_and_6_show_what_their_verdicts_count(stored, reading):
    results = stored.under(reading)
    stuck, pairs, at_random = (check for check in check_claims(results) if check.exhibit in ("Figure 3", "Figure 6"))
    chart = figures.descents(results, "Figure 3")
    lines, ends = chart["curves"][:10:2], chart["curves"][1:10:2]
    assert [chart["marks"][end["look"]] == "stuck" for end in ends] == stuck.cases
    assert f"one coordinate in {sum(stuck.cases)} of 5 seeds" in chart["title"]
    for line, end in zip(lines, ends, strict=True):
        assert (line["x"][-1:], line["y"][-1:]) == (end["x"], end["y"])
        assert end["look"] == "cross" or line["y"][-1] < line["y"][-3]
    for check in (pairs, at_random):
        (finals,) = figures.descents(results, check.exhibit)["beside"]
        first, second = ([one["y"] for one in finals["curves"][5:] if one["series"] == k] for k in (0, 1))
        assert [later < earlier for earlier, later in zip(first, second, strict=True)] == check.cases
        assert f"end lower in {sum(check.cases)} of 5 seeds" in finals["title"]

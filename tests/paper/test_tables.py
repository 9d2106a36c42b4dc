import io
import re
from html import escape
from statistics import fmean, median

import pandas as pd
import pytest

from abcd.core.digits import for_console
from abcd.hosts.streamlit.paper.markup import table_html
from abcd.paper import figures
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import DIMENSIONS, PAPERS_SWITCH, every_job, rows_of, switched, trials
from abcd.paper.readings import READINGS
from abcd.paper.tables import table
from abcd.views.palette import PHASES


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


def test_a_cost_curve_plots_the_entries_and_crosses_out_the_failures(stored):
    line, crosses, abcd = figures.our_scaling(stored, "sphere", ("DIRECT", "ABCD"), "evaluations").data
    assert abcd.y == pytest.approx([stored.entry("sphere", n, "ABCD").cost() for n in DIMENSIONS])
    assert list(crosses.x) == [n for n in line.x if not stored.entry("sphere", n, "DIRECT").solved]
    assert set(crosses.y) == {200_000}


def test_the_path_changes_to_the_colour_of_sqp_at_the_switch(stored):
    coordinates, sqp = figures.valley_descent(stored.outcome(switched(PAPERS_SWITCH))).data
    assert (coordinates.line.color, sqp.line.color) == (PHASES["coordinates"], PHASES["sqp"])
    assert (coordinates.x[-1], coordinates.y[-1]) == (sqp.x[0], sqp.y[0])
    assert sqp.x[0] == 127

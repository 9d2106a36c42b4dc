import copy
import math
import re
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from abcd.paper import published
from abcd.paper.claims import check_claims, judge
from abcd.paper.conclusions import conclude
from abcd.paper.exhibits import EXHIBITS
from abcd.paper.experiments import FAMILIES, GRIDS, HEDAR, JONES, title, trials
from abcd.paper.minima import Census
from abcd.paper.readings import READINGS
from abcd.paper.tables import table
from abcd.paper.verdicts import GRADES, Check, Verdict, _measured, with_verdicts
from abcd.paper.winners import winners

MANUAL = Path(__file__).parents[2] / "docs" / "paper.md"


def test_the_rule_for_a_winner_gives_the_papers_table_3_from_its_tables_4_and_5():
    by_function = winners(published.seconds)
    assert Counter(by_function.values()) == Counter(published.WINS)
    assert [function for function in FAMILIES if by_function[function] == "MCS"] == ["powell", "trid"]


def test_a_function_that_no_method_solves_has_no_winner():
    assert set(winners(lambda *_: math.inf).values()) == {"none"}


@pytest.mark.parametrize(
    ("cases", "grade"),
    [([1, 1], "reproduced"), ([1, 1, 0], "partly"), ([1, 0], "partly"), ([1, 0, 0], "not reproduced")],
)
def test_a_claim_needs_every_case_to_be_reproduced_and_half_to_be_partly(cases, grade):
    assert Check("", "", "", cases, "").grade == grade


def test_readings_that_disagree_are_both_shown():
    def verdict(*cases):
        checks = [Check("", "", "", held, f"Measure {k}.") for k, held in enumerate(cases)]
        return Verdict(dict(zip(READINGS, checks, strict=False)))

    assert (verdict([1], [1, 1]).grade, _measured(verdict([1], [1, 1]))) == ("reproduced", "Measure 0.")
    split = verdict([0], [0], [1])
    assert split.grade == "depends on the reading"
    assert _measured(split) == "*Defaults, not reproduced.* Measure 0.<br>*Short sub-problems, reproduced.* Measure 2."


@pytest.mark.parametrize("reading", READINGS[1:], ids=lambda reading: reading.name)
def test_a_reading_changes_every_problem_alike(reading):
    for rows, columns in GRIDS.values():
        for column in columns:
            added = {trials(*row, column, reading)[0].settings[len(trials(*row, column)[0].settings) :] for row in rows}
            method = trials(*rows[0], column)[0].method
            assert added == {reading.settings if method == "abcd" else reading.settings_of(method)}


def test_a_claim_about_speed_is_judged_on_seconds_alone(stored):
    results = copy.deepcopy(stored)
    for row in GRIDS["Figure 7"][0]:
        for column, evaluations, seconds in (("ABCD", 1000, 1), ("MCS", 10, 2)):
            for trial in trials(*row, column):
                results.records[trial.key][1:4] = ["solved", evaluations, seconds]
    check = next(check for check in check_claims(results) if "faster than MCS in every" in check.claim)
    assert check.grade == "reproduced"
    assert check.reason == "It takes fewer seconds on 28 of 28 instances, and fewer evaluations on 0."


def test_the_papers_own_numbers_bear_out_its_claims(stored):
    results = copy.deepcopy(stored)
    for function, n in JONES:
        results.records[Census(function).key][1:] = published.counts(function, n)
    for exhibit in ("Table 2", "Table 4", "Table 5"):
        rows, columns = GRIDS[exhibit]
        for row, column in ((row, column) for row in rows for column in columns):
            entry = published.printed(*row, column) or "Fail(l)"
            outcome = [entry, 1, 1, 1] if "Fail" in entry else ["solved", float(entry), float(entry), 0]
            for trial in trials(*row, column):
                results.records[trial.key][1:] = [*outcome, []]
    tables = [
        verdict for verdict in check_claims(results) if verdict.exhibit in ("Table 1", "Table 2", "Table 3", "Table 4")
    ]
    assert len(tables) == 11
    assert {verdict.grade for verdict in tables} == {"reproduced"}


def test_one_failed_seed_is_enough_to_lose_an_instance(stored):
    def verdict():
        return next(verdict for verdict in check_claims(results) if verdict.claim.startswith("ABCD solves all"))

    results = copy.deepcopy(stored)
    for trial in (trial for row in HEDAR for trial in trials(*row, "ABCD")):
        results.records[trial.key][1] = "solved"
    assert verdict().grade == "reproduced"
    results.records[trials("levy", 12, "ABCD")[3].key][1] = "Fail(l)"
    assert verdict().grade == "partly"
    assert verdict().reason == "It solves 37 of 38 on all five seeds, and 38 on at least one. The misses are on Levy."


def test_a_verdict_names_as_many_instances_as_it_counts(stored):
    named = [check for check in check_claims(stored) if " at n = " in check.counted]
    assert len(named) == 10
    for check in named:
        groups = [group.split(" at n = ") for group in check.counted.rpartition(": ")[2].split("; ")]
        count = sum(len(re.split(", | and ", titles)) * len(sizes.split(", ")) for titles, sizes in groups)
        suite = JONES if check.exhibit == "Table 2" else HEDAR
        assert len(check.cases) == (len(suite) - count if "all but" in check.counted else count), check.claim
    without = next(check for check in named if "without SQP" in check.claim)
    failed = {row for row in HEDAR if "Fail" in published.printed(*row, "ABCD without SQP")}
    assert {(function, n) for function in ("powell", "trid") for n in (12, 18)} == failed
    assert without.counted == f"The paper's 34: all but {title('powell')} and {title('trid')} at n = 12, 18"


def test_the_conclusions_have_the_numbers_of_the_downloaded_tables(stored):
    def span(counts):
        return " to ".join(map(str, sorted({min(counts), max(counts)})))

    each = [stored.under(reading) for reading in READINGS]
    rows = pd.concat(table(results, name) for results in each for name in ("Table 4", "Table 5"))
    solved = (rows["solved"] == rows["runs"]).groupby([rows["method"], rows["reading"]]).sum()
    fastest = [table(results, "Table 3")["our winner by seconds"].tolist() for results in each]
    wins = {method: [column.count(method) for column in fastest] for method in published.WINS}
    most, speed, sqp = conclude(stored)
    assert f"It solves {span(solved['ABCD'])} of the 38 Hedar test instances, where the paper has 38" in most.evidence
    assert f"wins {span(wins['ABCD'])} of the 13 Hedar functions, where the paper has 11" in speed.evidence
    assert f"{span(solved['ABCD without SQP'])} of the 38 instances, where the paper has 34" in sqp.evidence
    for rival in ("MCS", "SOO", "DIRECT"):
        assert f" {span(solved[rival])} ({rival})" in most.evidence
        assert f" {span(wins[rival])} ({rival})" in speed.evidence
    manual = MANUAL.read_text(encoding="utf-8")
    assert all(one.headline in manual for one in (most, speed, sqp))


def test_the_conclusions_turn_round_with_the_results(stored):
    def headlines(column, outcome, readings=READINGS):
        for trial in (trial for row in HEDAR for reading in readings for trial in trials(*row, column, reading)):
            results.records[trial.key][1:4] = outcome
        return [conclusion.headline for conclusion in conclude(results)]

    results = copy.deepcopy(stored)
    assert headlines("ABCD", ["solved", 1, 1e-9]) == [
        "ABCD solves the most problems.",
        "ABCD is the fastest method.",
        "ABCD needs its local solver, SQP.",
    ]
    assert headlines("ABCD", ["Fail(l)", 1, 1], READINGS[:1])[1] == "ABCD is the fastest method, under 3 of 4 readings."
    assert headlines("ABCD", ["Fail(l)", 1, 1]) == [
        "ABCD does not solve the most problems.",
        "ABCD is not the fastest method.",
        "ABCD solves as many without SQP.",
    ]


def test_every_figure_and_table_has_a_verdict_and_table_5_shares_those_of_table_4(stored):
    assert {verdict.first.exhibit for verdict in judge(stored)} == set(EXHIBITS) - {"Table 5"}


def test_the_manual_gives_the_computed_verdicts(stored):
    manual, verdicts = MANUAL.read_text(encoding="utf-8"), judge(stored)
    assert all(check.reason in manual for verdict in verdicts for check in verdict.sides.values()), (
        "run python -m abcd.paper"
    )
    assert with_verdicts(with_verdicts(manual, verdicts[:1]), verdicts) == manual


def test_the_readme_counts_the_manuals_verdicts():
    table = MANUAL.read_text(encoding="utf-8")
    counts = [table.count(f"| **{verdict}** |") for verdict in GRADES]
    readme = (MANUAL.parents[1] / "README.md").read_text(encoding="utf-8")
    assert (
        "{} claims | {} reproduced, {} partly, {} depend on the reading, {} not".format(sum(counts), *counts) in readme
    )

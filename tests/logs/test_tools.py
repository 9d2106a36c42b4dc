"""Logs that the tools themselves wrote (see real/make.py), and the roles that a user gives to columns."""

import argparse
import io
import json
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
from abcd.api.logs import parse_log, preview_log
from abcd.cli.files import add_log_arguments, log_roles, open_run
from abcd.trace.csv_export import to_csv
from abcd.trace.reproduce import python_lines

REAL = Path(__file__).with_name("real")
BEST = json.loads((REAL / "best.json").read_text())
ROLES = {"nomad_history.txt": {"objective": 4, "constraints": [3]}}
WARNS = {"ax_trials.csv": "metrics end"} | {f"optuna.{kind}": "looks like a score" for kind in ("csv", "jsonl", "xlsx")}


def read(text, bounds=None, **roles):
    doubts = []
    trace = parse_log(text if isinstance(text, bytes) else text.encode(), "log", bounds, notes=doubts, **roles)
    return trace, " ".join(doubts)


@pytest.mark.parametrize("name", BEST)
def test_the_best_point_is_the_one_that_the_tool_reports(name, tmp_path):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        trace = abcd.read_log(REAL / name, **ROLES.get(name, {}))
    assert [WARNS.get(name, "none") in str(warning.message) for warning in raised] == [True] * (name in WARNS)
    result, best = trace.result, BEST[name]
    if name in ("nomad_cache.txt", "nomad_history.txt"):  # NOMAD's best breaks its constraint in the 13th digit.
        assert f"has a better f, {best['f']:.10g}, but breaks a constraint by 3e-13" in result.message
        assert (result.fun, *result.x, result.maxcv) == pytest.approx((3.4902, 0.5, -0.69, 0))
    else:
        found, wanted = (
            (result.params, best["x"]) if isinstance(best["x"], dict) else (result.x, dict(enumerate(best["x"])))
        )
        assert result.fun == pytest.approx(best["f"], rel=1e-6)
        for key, value in wanted.items():
            assert found[key] == (pytest.approx(value, rel=1e-4) if isinstance(value, float) else value)
    trace.save(tmp_path / "log.trace")
    assert abcd.load(tmp_path / "log.trace").events == trace.events
    assert trace.diagnose()[0].kind == "stop"


@pytest.mark.parametrize("name", BEST)
def test_the_roles_in_a_preview_read_the_same_log(name):
    data = (REAL / name).read_bytes()
    shown = preview_log(data)
    assert not shown.error
    assert {len(row) for row in shown.rows} == {len(shown.columns)}
    roles = {role: getattr(shown, role) for role in ("objective", "variables", "constraints", "maximize")}
    (confirmed, doubts), (guessed, _) = read(data, **roles), read(data)
    assert not doubts
    assert confirmed.events[1:-1] == guessed.events[1:-1]
    by_label = read(data, objective=shown.columns[shown.objective - 1])[0]
    np.testing.assert_array_equal(by_label.f, guessed.f)


def test_a_preview_shows_a_table_whose_roles_are_unclear():
    shown = preview_log(b"a,b,c\n1.5,2,3\n4,5,6\n")
    assert (shown.columns, shown.rows[0], shown.count, shown.objective) == (("a", "b", "c"), ("1.5", "2", "3"), 2, None)
    assert "name the objective" in shown.error
    assert preview_log(b"a,b,c\n1.5,2,3\n4,5,6\n", objective="a").variables == (2, 3)


def test_optunas_kinds_of_variable_reach_the_trace():
    trace, _ = read((REAL / "optuna.csv").read_bytes())
    kinds = {"bias": "choice", "depth": "int", "momentum": "real", "rate": "log", "solver": "choice"}
    assert dict(zip(trace.variables, trace.started.kinds, strict=True)) == kinds
    assert "momentum has no value in 11 trials" in trace.result.message


def test_a_blank_among_few_numbers_is_an_option():
    trace, _ = read("param_depth,param_C,mean_test_score\n,1.5,0.9\n3,1.5,0.8\n5,2.5,0.7\n")
    assert trace.result.params == {"depth": None, "C": 1.5}
    rerun = abcd.record(lambda p: 0.0, {"C": (1, 3), "depth": abcd.Int(1, 8)}, "direct-rev", known=trace, max_evals=1)
    assert rerun.x[:2].tolist() == [[1.5, 3], [2.5, 5]]


def study_of(objective, trials, **options):
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0), **options)
    study.optimize(objective, trials)
    return study, study.trials_dataframe().to_csv()


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_a_study_that_climbs_is_suspected_of_maximising(direction):
    study, table = study_of(lambda trial: trial.suggest_float("x", 0, 1), 30, direction=direction)
    assert ("later trials have higher values" in read(table)[1]) == (direction == "maximize")
    assert read(table, maximize=direction == "maximize")[0].result.fun == study.best_value


def test_one_of_several_objectives_can_be_named():
    study, table = study_of(lambda trial: (x := trial.suggest_float("x", 0, 1), -x), 5, directions=["minimize"] * 2)
    with pytest.raises(ValueError, match="several objectives, columns 'values_0' and 'values_1'"):
        read(table)
    assert read(table, objective="values_1")[0].result.fun == min(trial.values[1] for trial in study.trials)


HEAD = "number,value,params_x,"


@pytest.mark.parametrize(
    ("text", "best", "doubt"),
    [
        ("lr,depth,accuracy\n0.1,2,0.5\n0.2,1,0.9\n", 0.9, "looks like a score"),
        ("lr,depth,accuracy_loss\n0.1,2,0.5\n0.2,1,0.9\n", 0.5, ""),
        ("x1,fitness\n0.1,0.5\n0.2,0.9\n", 0.5, "may be a score"),
        ("x1,fitness,best\n0.1,0.5,0.5\n0.2,0.9,0.9\n0.3,0.1,0.9\n", 0.9, ""),
        ("lr,accuracy,loss\n0.1,0.5,2\n0.2,0.9,1\n", 1, "'accuracy', which may be measured"),
        ("x1,f,g1\n0.1,1,5\n0.2,2,-1\n", 1, "ignores column 'g1'"),
        ("0.1 0.3 1\n0.2 0.1 2\n", 1, "layout is a guess"),
        ("x= 0.1 0.3 f= 1\nx= 0.2 0.1 f= 2\n", 1, ""),
        (HEAD + 'system_attrs_constraints\n0,1,0.5,"(0.5, -1.0)"\n1,2,0.1,"(-0.5, -1.0)"\n', 2, ""),
        (HEAD + "system_attrs_constraints:mass\n0,1,0.5,0.5\n1,2,0.1,-0.5\n", 2, ""),
        ("| iter | target | allowed | a |\n| 1 | 5.5 | False | 0.1 |\n| 2 | 4.5 | True | 0.2 |\n", 4.5, ""),
        ("%eval_id interface a least_sq_term_1 least_sq_term_2\n1 NO_ID 0.5 3 -4\n2 NO_ID 0.7 6 0\n", 25, ""),
        ("%eval_id interface a b drag\n1 NO_ID 0.5 3 4\n2 NO_ID 0.7 6 2\n", 2, "'drag' is taken for the objective"),
        ("BBE ( SOL ) BBO\n1 ( 0 0 ) 1.0 -0.5\n2 ( 1 0 ) 3.0 -7 *\n", 1, "which of its 2 outputs"),
        ("BB_OUTPUT_TYPE OBJ\n( 0 1 ) BB_EVAL_FAILED ( )\n( 1 1 ) BB_EVAL_OK ( 7 )\n", 7, ""),
        ("% f evaluations | g\n1 0 2 9 9 .5\n% f evaluations | g\n1 0 2 4 4 .5\n", 9, "holds 2 runs"),
        ('{"x": [1, 2], "f": 3}\n{"x": [2, 2], "f": NaN}\n{"x": [0, 1], "f": 2.5}\n{"x": [0', 2.5, ""),
        ('{"config": {"lr": 0.1, "act": "relu"}, "metrics": {"val_loss": 3}, "time_s": 9}', 3, ""),
        ('{"x1": {"0": 1, "1": 2}, "f": {"0": 5, "1": 4}}', 4, ""),
        ('{"columns": ["x1", "f"], "index": [0, 1], "data": [[1, 5], [2, 4]]}', 4, ""),
        ('{"x": [[1, 2], [3, 4]], "f": [5, 4]}', 4, ""),
        ('{"run": "a", "history": [{"a": 1, "loss": 5}, {"a": 2, "loss": 4}]}', 4, ""),
        ("[[1.5, 2, 5], [3, 4, 4]]", 4, "layout is a guess"),
    ],
)
def test_a_guess_is_told_and_a_sure_reading_is_not(text, best, doubt):
    trace, doubts = read(text)
    assert trace.result.fun == best
    assert doubt in doubts if doubt else not doubts


TABLE = "size,kind,stress,mass,cost\n1.5,steel,2,9,1\n2.5,alloy,-1,7,3\n3.5,steel,-2,8,2\n"


def test_the_user_names_the_columns():
    trace, doubts = read(TABLE, objective="Mass", variables=["kind", 1], constraints="stress", maximize=True)
    assert (trace.result.fun, trace.result.params, doubts) == (8, {"kind": "steel", "size": 3.5}, "")
    assert trace.violation.tolist() == [2, 0, 0]
    assert "'log', objective=4, variables=[2, 1], constraints=[3], maximize=True)" in python_lines(trace)


def test_bounds_by_name_pick_the_variables_and_give_their_kinds():
    space = {"kind": abcd.Choice(["wood", "steel", "alloy"]), "size": abcd.Log(1, 10)}
    trace, _ = read(TABLE, space)
    assert (trace.started.kinds, trace.x.tolist()) == (("choice", "log"), [[1, 1.5], [2, 2.5], [1, 3.5]])
    with pytest.raises(ValueError, match="line 3: kind = 'alloy' is outside its bounds"):
        read(TABLE, space | {"kind": abcd.Choice(["steel"])})


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        (TABLE, {"objective": "mas"}, "did you mean 'mass'"),
        (TABLE, {"objective": 0}, "numbered from 1 to 5"),
        (TABLE, {"objective": 4, "constraints": ["mass"]}, "column 'mass' is named twice"),
        (TABLE, {"objective": "kind", "variables": [1]}, "'steel' is not a number"),
        (TABLE.replace("2.5", "big"), {"variables": [1]}, "line 3, column 'size': 'big' is not a number"),
        ((REAL / "pycma_fit.dat").read_text(), {}, "open xrecentbest.dat"),
        ((REAL / "pycma_xmean.dat").read_text(), {}, "open xrecentbest.dat"),
        ("param_C,mean_test_f1,mean_test_auc\n1,0.5,0.6\n", {}, "several objectives"),
        ("trial_index,arm_name,trial_status,a,b,c\n0,0_0,COMPLETED,1,2,3\n1,1_0,FAILED,,,4\n", {}, "'a' and 'b'"),
        ('{"x": 1, "f": 2}\n{"x": 1, "f": \n{"x": 1, "f": 2}\n', {}, "line 2 is not one whole JSON object"),
        ('{"op_code": 0, "worker_id": "a"}\n{"op_code": 4}\n', {}, "Optuna's journal"),
        pytest.param("[" * 90_000, {}, "nested too deeply", id="deep"),
        ('[{"x": 1, "f": 2},\n{"x": 1, "f": 2,}]', {}, "line 2: the JSON is damaged"),
        ("number,value,params_x\n0,1,0.5\n1,2,(0.25)\n", {}, r"'\(0.25\)' is not a number"),
        (b"SQLite format 3\0", {}, "trials_dataframe"),
        pytest.param((REAL / "optuna.xlsx").read_bytes()[:3000], {}, "workbook is damaged", id="cut workbook"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(text, roles, message):
    with pytest.raises(ValueError, match=message):
        read(text, **roles)


def workbook_with(change):
    packed = io.BytesIO()
    with zipfile.ZipFile(REAL / "sklearn_grid.xlsx") as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<v>0.8125</v>", b"<f>A1*2</f>", "line 6, column 'mean_test_score': 'formula with no saved value'"),
        (b'r="R7"', b'r="XFD7"', "limit is 2,000"),
        (b'<row r="7"', b'<row r="99999999"', "limit of 2,000,000 rows"),
    ],
)
def test_a_workbook_is_refused_with_the_cause(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(workbook_with(lambda sheet: sheet.replace(old, new)))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from([name for name in BEST if "xlsx" not in name]), st.data())
def test_a_damaged_log_gives_a_trace_or_a_value_error(name, data):
    text = (REAL / name).read_bytes()[:1500]
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.sampled_from([b"", b"\n", b",", b" ", b"nan"]))
        + text[start + data.draw(st.integers(0, 300)) :]
    )
    try:
        trace, _ = read(text)
    except ValueError:
        return
    assert np.isfinite(trace.x).all()


def test_our_own_csv_gives_back_names_options_direction_constraints_and_errors():
    def score(p):
        if p["a"] > 0.8:
            raise ArithmeticError("too hot")
        return p["a"] + p["b"] + (p["kind"] == "l2")

    space = {"a": (0, 1), "b": (0, 1), "kind": abcd.Choice(["=l1", "l2", 3])}
    limits = [{"type": "ineq", "fun": lambda p: 0.6 - p["a"]}, {"type": "eq", "fun": lambda p: p["b"] - 0.3}]
    run = abcd.record(score, space, "direct-rev", maximize=True, constraints=limits, on_error="skip", max_evals=300)
    log, doubts = read(to_csv(run))
    assert (log.result.fun, log.result.params, log.errors, doubts) == (
        run.result.fun,
        run.result.params,
        run.errors,
        "",
    )
    np.testing.assert_array_equal(log.violation, run.violation)


def test_a_maximised_direct_log_is_rebuilt():
    run = abcd.record(lambda x: -((x[0] - 0.3) ** 2) - x[1] ** 2, [(-1, 2)] * 2, "direct", maximize=True, max_evals=99)
    log, _ = read(to_csv(run))
    assert "No pick can be shown to differ" in log.result.message
    np.testing.assert_array_equal(log.f, run.f)


def test_known_takes_a_tools_log():
    space = {"mix": (-2, 2), "blade": abcd.Choice(["flat", "curved"]), "flow": (-2, 2)}
    result = abcd.minimize(lambda p: 99.0, space, "direct-rev", known=REAL / "ax_summary.csv", max_evals=5)
    assert (result.fun, result.params) == (BEST["ax_summary.csv"]["f"], BEST["ax_summary.csv"]["x"])


def test_the_flags_name_the_columns(capsys):
    add_log_arguments(parser := argparse.ArgumentParser())
    open_run(REAL / "nomad_history.txt", **log_roles(parser.parse_args([])))
    assert "layout is a guess" in capsys.readouterr().err
    flags = parser.parse_args(["--objective", "4", "--variables", "1,2", "--constraints", "3", "--minimize"])
    assert open_run(REAL / "nomad_history.txt", **log_roles(flags)).result.fun == pytest.approx(3.4902)
    assert not capsys.readouterr().err


def test_every_reader_needs_numpy_alone():
    program = "import sys; sys.modules.update(dict.fromkeys(['scipy', 'pandas', 'openpyxl'])); import abcd\n"
    program += "for path in sys.argv[1:]: abcd.read_log(path).diagnose()"
    subprocess.run([sys.executable, "-W", "ignore", "-c", program, *(REAL / name for name in BEST)], check=True)

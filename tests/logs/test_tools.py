"""Logs that the tools themselves wrote (see real/make.py), and the roles that a user gives to columns."""

import argparse
import json
import subprocess
import sys
import warnings
from dataclasses import replace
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
from abcd.trace.format.codec import encode_subject
from abcd.trace.reproduce import python_lines
from abcd.views.scene.build import build_scene

REAL = Path(__file__).with_name("real")
BEST = json.loads((REAL / "best.json").read_text())
ROLES = {"nomad_history.txt": {"objective": 4, "constraints": [3]}}
GUESSED = "minimised or maximised"
WARNS = {name: [GUESSED] for name in BEST if name.startswith(("optuna", "ax_", "dakota", "nomad_history"))}
WARNS["ax_trials.csv"] = ["metrics end", GUESSED]


def read(text, bounds=None, **roles):
    doubts = []
    trace = parse_log(text if isinstance(text, bytes) else text.encode(), "log", bounds, notes=doubts, **roles)
    return trace, " ".join(doubts)


@pytest.mark.parametrize("name", BEST)
def test_the_best_point_is_the_one_that_the_tool_reports(name, tmp_path):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        trace = abcd.read_log(REAL / name, **ROLES.get(name, {}))
    assert all(words in str(warning.message) for words, warning in zip(WARNS.get(name, []), raised, strict=True))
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
    loaded = abcd.load(tmp_path / "log.trace")
    assert (loaded.events, loaded.subject) == (trace.events, trace.subject)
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
    kinds = {"bias": "choice", "depth": "int", "momentum": "choice", "rate": "log", "solver": "choice"}
    assert dict(zip(trace.variables, trace.started.kinds, strict=True)) == kinds
    assert "A blank in column 'params_momentum', as on line 3" in trace.result.message
    assert trace.result.params["momentum"] is None
    assert read(to_csv(trace))[0].result.params == trace.result.params


def test_a_blank_in_a_plain_table_is_no_number_and_is_told():
    table = "rate,size,loss\n0.1,3.5,6\n0.4,,4\n0.7,5.5,5\n"
    trace, doubts = read(table)
    assert trace.result.params == {"rate": 0.4, "size": None}
    assert "A blank in column 'size', as on line 3" in doubts
    assert not read(table, variables=["rate", "size"])[1]


def test_blanks_among_too_many_values_for_a_choice_are_warned_of():
    table = "rate,size,loss\n0.5,,0\n" + "".join(f"0.5,{k}.5,1\n" for k in range(1001))
    assert "at its median, 500.5, which they did not use" in read(table, variables=[1, 2])[1]


def test_a_category_that_bayes_opt_never_tried_is_placed_only_where_that_is_sure():
    def state(*points):
        return json.dumps({"keys": ["a", "b"], "params": np.array(points, float).tolist(), "target": [1, 2]})

    assert read(state([1, 0, 0, 0.5], [0, 1, 0, 0.7]))[0].result.params == {"a": "category 2 of 3", "b": 0.7}
    with pytest.raises(ValueError, match="unclear which numbers"):
        read(state([1, 0, 0, 1, 0], [0, 1, 0, 0, 1]))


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
def test_a_study_warns_of_its_direction_until_that_is_given(direction):
    study, table = study_of(lambda trial: trial.suggest_float("x", 0, 1), 5, direction=direction)
    assert "maximize=True or False, use --maximize or --minimize" in read(table)[1]
    trace, doubts = read(table, maximize=direction == "maximize")
    assert (trace.result.fun, doubts) == (study.best_value, "")


def test_scikit_learn_maximises_its_scores_and_nothing_else():
    data = (REAL / "sklearn_grid.csv").read_bytes()
    for objective, best in (("mean_train_score", 1), ("mean_fit_time", 0.001368403434753418)):
        trace, doubts = read(data, objective=objective)
        assert trace.result.fun == best
        assert GUESSED in doubts


def test_a_trial_keeps_its_own_number_in_the_message_the_file_the_export_and_the_scene(tmp_path):
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        if trial.number in (0, 2):
            raise optuna.TrialPruned
        return x

    study, _ = study_of(objective, 7)
    table = study.trials_dataframe().sort_values("value").reset_index(drop=True).to_csv()
    read(table)[0].save(tmp_path / "log.trace")
    trace = abcd.load(tmp_path / "log.trace")
    best = f"evaluation {trace.f.argmin() + 1}, whose number in the log is {study.best_trial.number}."
    assert best in trace.result.message
    assert to_csv(trace).startswith(b"evaluation,x,f,phase,log_number\n1,")
    for subject in (trace.subject, read(to_csv(trace))[0].subject):
        assert (subject.counter, subject.trials) == ("number", (1, 3, 4, 5, 6))
    assert build_scene(trace)["samples"]["trial"].tolist() == [1, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "counter", "trials"),
    [
        ((REAL / "ax_summary.csv").read_text(), "trial_index", tuple(range(8))),
        ((REAL / "bayes_opt_screen.txt").read_text(), "iter", tuple(range(1, 8))),
        ((REAL / "sklearn_grid.csv").read_text(), "index", tuple(range(6))),
        ("Iteration,a,f\n20,0.5,1\n10,0.7,2\n", "iteration", (10, 20)),
        ("iter,nfev,a,f\n1,4,0.5,1\n1,5,0.7,2\n", "nfev", (4, 5)),
        ("step,a,f\n0,0.5,1\n50,0.7,2\n", "step", (0, 50)),
        ("iter,a,f\n200,0.5,1\n50,0.7,2\n100,0.6,3\n", "", ()),
        ("generation,a,f\n1,0.5,1\n1,0.7,2\n", "", ()),
        ("evaluation,a,f,phase\n1,0.5,1,log\n2,0.7,2,log\n", "", ()),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_column_that_numbers_the_trials(text, counter, trials):
    subject = read(text)[0].subject
    assert (subject.counter, subject.trials) == (counter, trials)
    assert (b"trials" in encode_subject(subject)) == bool(trials)


@pytest.mark.parametrize(("counter", "trials"), [("n", (1,)), ("n", (1, 2.5)), ("n", (1, 2**60)), ("=A1", (1, 2))])
def test_a_file_with_impossible_trial_numbers_is_refused(counter, trials, tmp_path):
    trace, _ = read("x1,f\n1,2\n3,4\n")
    abcd.Trace(trace.events, replace(trace.subject, counter=counter, trials=trials)).save(tmp_path / "log.trace")
    with pytest.raises(ValueError, match=r"trial numbers|expected int|out of range"):
        abcd.load(tmp_path / "log.trace")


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
        ("x1,fitness\n0.1,0.5\n0.2,0.9\n", 0.5, GUESSED),
        ("x1,objective\n0.1,0.5\n0.2,0.9\n", 0.5, GUESSED),
        ("x1,neg_log_loss\n0.1,-0.5\n0.2,-0.9\n", -0.9, GUESSED),
        ("number,value_loss,params_x\n0,1,0.5\n1,2,0.1\n", 1, GUESSED),
        ("param_C,mean_test_score,rank_test_score\n1,-0.5,1\n2,-0.9,2\n", -0.5, ""),
        ("param_C,mean_test_score,rank_test_score\n1,0.5,1\n2,0.9,2\n", 0.5, GUESSED),
        ("| iter | target | a |\n| 1 | 5.5 | gradie... |\n| 2 | 4.5 | tree |\n", 5.5, "shortens the options"),
        ("x1,fitness,best\n0.1,0.5,0.5\n0.2,0.9,0.9\n0.3,0.1,0.9\n", 0.9, ""),
        ("lr,accuracy,loss\n0.1,0.5,2\n0.2,0.9,1\n", 1, "'accuracy', which may be measured"),
        ("x1,f,g1\n0.1,1,5\n0.2,2,-1\n", 1, "ignores column 'g1'"),
        ("0.1 0.3 1\n0.2 0.1 2\n", 1, "layout is a guess"),
        ("x= 0.1 0.3 f= 1\nx= 0.2 0.1 f= 2\n", 1, ""),
        (HEAD + 'system_attrs_constraints\n0,1,0.5,"(0.5, -1.0)"\n1,2,0.1,"(-0.5, -1.0)"\n', 2, GUESSED),
        (HEAD + "system_attrs_constraints:mass\n0,1,0.5,0.5\n1,2,0.1,-0.5\n", 2, GUESSED),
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


@pytest.mark.filterwarnings("ignore:.*minimised or maximised")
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


def test_the_readers_need_no_scipy_or_pandas_and_a_run_needs_no_reader():
    program = """import sys
sys.modules.update(dict.fromkeys(['scipy', 'pandas']))
import abcd, abcd.hosts.browser.worker
abcd.record(sum, [(0, 1)], 'direct', max_evals=9).diagnose()
assert not {'openpyxl', 'charset_normalizer'} & sys.modules.keys()
for path in sys.argv[1:]: abcd.read_log(path).diagnose()"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", program, *(REAL / name for name in BEST)], check=True)

import io
import json

import numpy as np
import optuna
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from abcd.logs.tables import sheet
from abcd.logs.tables.roles import Asked, Roles
from abcd.logs.tables.sheet import read_sheet
from abcd.logs.tables.table import table_of

ROWS = np.array([[0.5, 1.25, 3.125], [-0.75, 2.5, 1234.5], [0.125, -3.5, 0.001], [0.25, 2, 12.25]])
FRAME = pd.DataFrame(ROWS, columns=["x1", "x2", "f"])
CLEAN = FRAME.to_csv(index=False)
BODY = CLEAN.split("\n", 1)[1]
POINTS = [{"a": a, "b": b} for a, b, _ in ROWS]  # These print as np.float64(0.5).


def read_table(data, asked=None):
    return table_of(Roles.of(read_sheet(data)), asked or Asked())


def workbook(frame, **options):
    frame.to_excel(data := io.BytesIO(), engine="openpyxl", **options)
    return data.getvalue()


def saved(**options):
    text = io.StringIO()
    np.savetxt(text, ROWS, **options)
    return text.getvalue()


def read(text):
    return read_table(text if isinstance(text, bytes) else text.encode())


SAME = {
    "clean": CLEAN,
    "semicolons and decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "spaces and decimal commas": FRAME.to_csv(index=False, sep=" ", decimal=",", header=False),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": FRAME.to_string(),
    "spaces after commas": CLEAN.replace(",", ", "),
    "markdown": "| x1 | x2 | f |\n|---|---:|---|\n" + "".join(f"| {a} | {b} | {f} |\n" for a, b, f in ROWS),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without bom": CLEAN.encode("utf-16-be"),
    "windows": ("Größe\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "titles": "Run 7 of 12\nbounds,-5,5\nobjective,drag,\n\n" + CLEAN,
    "titles without header": "Run 7 of 12\n\n" + BODY,
    "units": "x1,x2,f\nmm,mm,kg\n" + BODY,
    "units in names": "x1 (mm),x2 [mm],f (kg)\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "remarks": CLEAN + "# stopped at 4\nDone.\n",
    "no header": BODY,
    "savetxt": saved(),
    "savetxt with header": saved(header="x1 x2 f"),
    "savetxt with commas in its header": saved(header="x1,x2,f"),
    "fortran": saved().replace("e", "D"),
    "index": FRAME.to_csv(),
    "index without header": FRAME.to_csv(header=False),
    "default names": pd.DataFrame(ROWS).to_csv(),
    "default names without index": pd.DataFrame(ROWS).to_csv(index=False),
    "default names and f": FRAME.set_axis([0, 1, "f"], axis=1).to_csv(index=False),
    "sorted by f": FRAME.sort_values("f").to_csv(),
    "capitals": CLEAN.upper(),
    "f first": FRAME[["f", "x2", "x1"]].to_csv(index=False),
    "other names": "radius,height,Loss\n" + BODY,
    "x y z": "x,y,z\n" + BODY,
    "the only other name": "x_1,x_2,drag\n" + BODY,
    "bookkeeping": FRAME.assign(best=FRAME.f.cummin(), note="ok", seconds=0.5).rename_axis("iter").to_csv(),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "printed arrays": "".join(f"{row[:2]} {row[2]}\n" for row in ROWS),
    "printed lists": "".join(f"{list(row[:2])} {row[2]}\n" for row in ROWS),
    "a column of arrays": pd.DataFrame({"x": list(ROWS[:, :2]), "f": ROWS[:, 2]}).to_csv(index=False),
    "a column of dicts": pd.DataFrame({"f": ROWS[:, 2], "at": POINTS}).to_csv(index=False),
    "dicts and decimal commas": pd.DataFrame({"params": POINTS, "f": ROWS[:, 2]}).to_csv(sep=";", decimal=","),
    "a column of JSON": pd.DataFrame({"config": map(json.dumps, POINTS), "loss": ROWS[:, 2], "trees": 7}).to_csv(),
    "JSON in a workbook": workbook(pd.DataFrame({"config": map(json.dumps, POINTS), "loss": ROWS[:, 2]}), index=False),
    "a dict that is no point": FRAME.set_axis(["a", "b", "f"], axis=1).assign(config="{'c': 1}").to_csv(),
    "sorted, with iterations": FRAME.set_axis(["a", "b", "f"], axis=1).rename_axis("iter").sort_values("f").to_csv(),
    "labels": "".join(f"iter {i} f= {f} x= {a} {b} time= 0.{i % 2}\n" for i, (a, b, f) in enumerate(ROWS)),
    "tabs and cells with spaces": FRAME.assign(duration="0 days 00:00:01").to_csv(sep="\t"),
    "many remarks": CLEAN + "and so on\n" * 25,
    "a measured duration": FRAME.set_axis(["a", "b", "f"], axis=1).assign(duration=[3, 1, 2, 1]).to_csv(),
    "killed while writing": CLEAN + "0.3,1",
    "our export": FRAME.set_axis(["time", "f", "f"], axis=1).assign(phase="sqp").rename_axis("evaluation").to_csv(),
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_as_people_save_it_reads_like_a_clean_one(form):
    table = read(SAME[form])
    np.testing.assert_array_equal(np.column_stack([table.x, table.f]), ROWS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("x1,x2,f\n", "no row holds two numbers"),
        (b"PK\3\4...", "workbook"),
        (b"\x89PNG\0\0\0", "not a text file"),
        ("a,b,c\n" + BODY, "unclear which column"),
        (CLEAN.replace("x2", "loss"), "both column 'loss' and column 'f'"),
        (CLEAN.replace("x2", "theta"), "whether column 'theta' is a variable"),
        ("a,f,b\n" + BODY, "whether column 'a' is a variable"),
        ("duration,heat,f\n" + BODY, "whether column 'duration' is a variable"),
        ("n,width,loss\n8,.5,3\n16,.2,2\n32,.9,4\n", "whether column 'n' is a variable"),
        ("r,h,f\n1 mm,2,3\n2 mm,5,6\n", "line 2, column 'r': '1 mm' is not a number"),
        ('r,h,f\n"1,200.5",2,3\n"2,000.5",5,6\n', "thousands"),
        ("0.5mm,2.5,3\n0.1mm,5.5,6\n", "'0.5mm' is not a number"),
        ("loss 1.5 x 2.5 error 3.5\n", "labelled as f"),
        pytest.param(
            "x,f" + "," * 900 + "\n" + ("1,2" + "," * 900 + "\n") * 200 + "1,2\n" * 300, "shorter", id="padded"
        ),
        pytest.param("[1" * 40_000, "no row holds", id="brackets"),
        pytest.param("\n" * 2_000_001 + CLEAN, "2,000,000 lines", id="tall"),
        (CLEAN.replace("x2", "x1"), "two columns are named 'x1'"),
        (CLEAN.replace("x1", ""), "column 1 has no name"),
        (CLEAN.replace("2.5", "about 2.5"), "line 3, column 'x2': 'about 2.5' is not a number"),
        (BODY.replace("0.5", "about 0.5"), "line 1, column 1"),
        (BODY.replace("0.5,1.25", "0.5"), "line 1 has 2 cells"),
        (CLEAN.replace("-0.75", ""), "line 3, column 'x1': a variable needs a finite number"),
        ("a,b,f\n" + BODY + ",,1249.9\n" + BODY, "line 6 has no value for any variable"),
        ("loss,params\n1,{'a': 1}\n2,{'a': \n", "line 3, column 'params'.*not a whole dict"),
        ("loss,params\n1,{'a': 1}\n2,{3}\n", "line 3, column 'params'.*not a whole dict"),
        (CLEAN.replace("-0.75,", ""), "line 3 has 2 cells"),
        (CLEAN.replace(".", ","), "decimal commas need semicolons"),
        (CLEAN.replace("1234.5", '"1,234.5"'), "thousands"),
        (CLEAN + CLEAN, "line 6"),
        ("x;f\n0,5;1.234\n", "mix points"),
        ("x\tf\n1\t1,234\n2\t7\n", "'1,234' is ambiguous"),
        ("x;f\n1;1.234\n2;7\n", "'1.234' is ambiguous"),
        ("x,y,f\n1,2,\n3,4,\n", "column 'f' has no values"),
        ("0,1,2\n3.5,4.5,5.5\n", "may be a header"),
        ("0,0.5,3.5\n1,0.1,2.5\n1,0.9,4.5\n", "may be a counter"),
        ("0.5,3.5,3.5\n0.1,2.5,2.5\n0.9,4.5,2.5\n", "best f so far"),
        ("number,values_0,values_1,params_x\n0,1,2,3\n", "several objectives"),
        ('x,f,note\n1,2,"open\n3,4,ok\n', "quotation mark"),
        pytest.param("1," * 3000 + "1\n", "limit is 2,000", id="wide"),
        pytest.param("1 " * 60_000, "longer than 100,000", id="long"),
    ],
)
def test_an_ambiguous_or_broken_table_is_refused_with_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_name_in_a_short_table_keeps_its_letters(encoding):
    for name in ["Größe", "½", "€", "ÄÖÜ", "é", "Šum", *([] if encoding == "cp1252" else ["Δx", "学习率", "σ_ε"])]:
        for rows in ("1,2,3\n", "1,2,30\n", BODY):
            assert read(f"{name},b,f\n{rows}".encode(encoding)).names == (name, "b")


def test_a_byte_that_windows_1252_lacks_does_not_stop_the_table():
    assert read(b"\x81 title\n" + CLEAN.encode()).f.tolist() == ROWS[:, 2].tolist()


def test_a_printed_dict_is_parsed_and_never_run():
    first = "{'n': np.int64(-3), 'on': np.True_, 'net': {'act': np.str_('relu'), 'size': (8, 4)}, 'x': exit(1)}"
    table = read(f'loss,params\n1,"{first}"\n2,"{first.replace("np.int64(-3)", "None")}"\n')
    options = {variable.name: variable.options for variable in table.variables}
    assert options == {"n": (-3, None), "on": (True,), "net.act": ("relu",), "net.size": ("(8, 4)",), "x": ("exit(1)",)}


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("metrics", [["loss"], [None], [None, None]])
def test_optunas_two_rows_of_names_read_like_its_one(metrics):
    def objective(trial):
        trial.set_user_attr("seconds", 3)
        return [trial.suggest_float("Rate", 0, 1) + trial.suggest_int("value", 1, 9) for _ in metrics]

    study = optuna.create_study(directions=["minimize"] * len(metrics), sampler=optuna.samplers.RandomSampler(0))
    if all(metrics):
        study.set_metric_names(metrics)
    study.optimize(objective, 4)
    frame = study.trials_dataframe(multi_index=True)
    for data in (frame.to_csv().encode(), frame.to_csv(index=False, sep=";").encode(), workbook(frame)):
        table = read_table(data, Asked(objective="values_1" if len(metrics) > 1 else None))
        assert (table.names, table.trials) == (("Rate", "value"), (0, 1, 2, 3))
        np.testing.assert_allclose(table.x, [list(trial.params.values()) for trial in study.trials], rtol=1e-14)
        np.testing.assert_allclose(table.f, [trial.values[-1] for trial in study.trials], rtol=1e-14)


def test_an_oversized_file_is_refused(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_BYTES", 20)
    with pytest.raises(ValueError, match="larger than the limit"):
        read(CLEAN)


def test_failed_evaluations_keep_their_place():
    table = read("f,x\n1,0\nNaN,1\n,2\n#DIV/0!,3\n-Inf,4\n∞,5\nNone,6\n#N/A,7\n")
    np.testing.assert_array_equal(table.f, [1, np.nan, np.nan, np.nan, -np.inf, np.inf, np.nan, np.nan])
    assert table.x[:, 0].tolist() == list(range(8))


def test_a_guarded_name_loses_its_apostrophe():
    assert read("evaluation,'=a,b,f,phase\n1,-1,2,3,start\n").names == ("=a", "b")


def test_the_notes_say_what_was_left_out():
    assert read(SAME["bookkeeping"]).notes[1] == "Not used: columns 'best', 'note' and 'seconds'."


def test_a_column_named_like_a_clock_is_a_variable_when_it_turns_back():
    assert read("time,heat,f\n" + BODY).names == ("time", "heat")


def test_an_optuna_export_keeps_failures_and_drops_pruned_trials():
    def objective(trial):
        x, depth = trial.suggest_float("x", -1, 1), trial.suggest_int("depth", 1, 9)
        trial.set_user_attr("score", 3.5)
        if trial.number == 0:
            raise ArithmeticError
        if trial.number == 2:
            trial.report(-100, 0)
            raise optuna.TrialPruned
        return x * depth

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(objective, 6, catch=ArithmeticError)
    study.ask()
    kept = [study.trials[number] for number in (0, 1, 3, 4, 5)]
    for index, separator in ((True, ","), (False, ","), (True, "\t"), (False, ";")):
        table = read(study.trials_dataframe().to_csv(index=index, sep=separator).replace("params_", "Params_"))
        assert table.names == ("depth", "x")
        assert table.x.tolist() == [[trial.params["depth"], trial.params["x"]] for trial in kept]
        np.testing.assert_array_equal(table.f, [np.nan] + [trial.value for trial in kept[1:]])


def test_rows_are_whole_across_the_parts_in_which_a_long_table_is_read(monkeypatch):
    monkeypatch.setattr(sheet, "CELLS_AT_ONCE", 6)
    np.testing.assert_array_equal(read(CLEAN + BODY + "1,2").f, np.tile(ROWS[:, 2], 2))


@given(
    arrays(float, st.tuples(st.integers(1, 6), st.integers(2, 5)), elements=st.floats(-1e300, 1e300)),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", ".")]),
    st.booleans(),
)
def test_what_pandas_writes_reads_back_bit_for_bit(rows, style, index):
    names = [*(f"x{i}" for i in range(1, rows.shape[1])), "f"]
    table = read(pd.DataFrame(rows, columns=names).to_csv(sep=style[0], decimal=style[1], index=index))
    np.testing.assert_array_equal(np.column_stack([table.x, table.f]), rows)


@given(st.lists(st.sampled_from([*'01,;\t\n\n "[]#-.', "x", "f", "2.5", "nan", "1,2\n", "x,f\n"]), max_size=25))
def test_any_text_gives_a_table_or_a_value_error(pieces):
    try:
        table = read("".join(pieces))
    except ValueError:
        return
    assert table.x.shape == (len(table.f), len(table.names))
    assert np.isfinite(table.x).all()

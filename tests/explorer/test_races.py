"""What a race says, against its runs' own numbers."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.core.digits import short
from abcd.hosts.streamlit import uploads
from abcd.runs.outcome import outcome_of
from abcd.runs.reading import read_form
from abcd.trace.format.file import to_bytes
from tests.explorer.asking import ask_server, ask_worker, labels_of, trace_of

BOWL = "formula=(x-0.3)^2%2B(y-c)^2%2B2 where c = 1&max_evals=200"
LOG = b"x,y,f\n1,1,2\n-1,0.5,1.25\n0.5,-1,1.25\n0.005,0,0.000025\n"


def raced(query):
    """The answer, its judging, and each lane's run as its own link gives it."""
    answer = ask_server("link", query)
    request = json.loads(answer["show"])
    runs = [trace_of(ask_server, run["link"].removeprefix("./?")) for run in request["runs"]]
    return answer, request["options"]["judging"], runs


def first_within(values, zero):
    return int(np.flatnonzero(np.abs(values - zero) < 1e-4)[0]) + 1


def test_each_lane_is_timed_to_its_own_minimum():
    _, judging, runs = raced("function=branin&max_evals=200&run=direct&run=sqp offset=5&run=direct offset=1e6")
    f_min = testfuncs.get("branin").f_min
    direct, sqp = first_within(runs[0].f, f_min), first_within(runs[1].f, f_min + 5)
    assert runs[2].f.min() > f_min + 1e6 + 1e-4
    assert [(lane.get("place"), lane["at"], lane["text"]) for lane in judging["lanes"]] == [
        ("2nd", direct, f"reached the target at {direct}"),
        ("1st", sqp, f"reached the target at {sqp}"),
        (None, 200, "never reached the target"),
    ]
    assert judging["winner"] == {"at": sqp, "text": f"SQP, offset=5 wins, in {sqp} evaluations."}
    assert judging["lanes"][2]["gaps"][-1] == pytest.approx(runs[2].f.min() - 1e6 - f_min)


def test_under_constraints_a_lane_arrives_when_the_suite_would_call_it_solved():
    _, judging, (run,) = raced("function=gomez&max_evals=600&run=direct-rev")
    solved_at = outcome_of(read_form({"function": "gomez"}), run).solved_at
    assert (run.f[:solved_at] < run.subject.f_min).any()
    assert judging["lanes"][0]["at"] == solved_at


@pytest.mark.parametrize(("more", "end"), [("", np.min), ("&maximize=1", np.max), ("&f_min=2.5", np.min)])
def test_without_a_true_minimum_the_best_value_found_stands_in(more, end):
    answer, judging, runs = raced(f"{BOWL}{more}&run=sqp&run=direct")
    best = end([end(run.f) for run in runs])
    assert judging["winner"]["at"] == first_within(runs[0].f, best)
    assert judging["lanes"][1]["gaps"][-1] == abs(end(runs[1].f) - best)
    assert "the best value that any run found" in judging["target"]
    wrong = [f"The given minimum, 2.5, is wrong: SQP found {short(best, 7)}."]
    assert answer["messages"] == (wrong if "f_min" in more else [])


def test_a_lucky_value_does_not_reach_the_target():
    _, judging, (run,) = raced("function=branin&noise=1&max_evals=200&run=direct")
    branin, (lane,) = testfuncs.get("branin"), judging["lanes"]
    assert run.f.min() < branin.f_min
    assert lane["gaps"][-1] == pytest.approx(branin(run.result.x) - branin.f_min)
    assert lane["text"] == "ended short of the target"


@pytest.mark.parametrize(
    ("query", "labels"),
    [
        ("function=branin&run=direct offset=1e6&run=direct", ["DIRECT, offset=1e6", "DIRECT"]),
        ("function=branin&run=soo function=shubert&run=soo", ["SOO on Shubert", "SOO on Branin"]),
        ("function=levy&run=abcd T1=5 seed=3&run=abcd n=6", ["ABCD, T1=5, n=2, seed=3", "ABCD, n=6, seed=0"]),
        ("function=levy&run=sqp x0=-1,-2&run=sqp", ["SQP, x0=-1,-2", "SQP"]),
        ("formula=x^2 - c y where c = 1&run=direct c=2&run=direct", ["DIRECT, c=2", "DIRECT, c=1"]),
    ],
)
def test_what_differs_between_lanes_is_named_and_survives_the_link_and_the_form(query, labels):
    answer = ask_server("link", f"{query}&max_evals=30")
    assert labels_of(answer) == labels_of(ask_server("link", answer["query"])) == labels
    assert ask_server("form", answer["form"])["query"] == answer["query"]


def test_seeds_measure_each_function_from_its_own_minimum_and_a_suite_refuses():
    runs = "run=direct eps=0&run=direct eps=0 offset=5"
    table = ask_server("link", f"view=seeds&function=branin&max_evals=300&{runs}")["table"]
    plain, raised = table["rows"][-1][1:]
    assert table["head"][2] == "DIRECT, eps=0, offset=5"
    assert (plain["text"], plain["strong"]) == (raised["text"], True)
    noisy = ask_server("link", "view=seeds&seeds=2&function=branin&max_evals=50&run=direct noise=1")["table"]
    assert [row[0] for row in noisy["rows"]] == ["solved", "median best", "best to worst", "seed 0", "seed 1"]
    assert float(noisy["rows"][1][1]) > testfuncs.get("branin").f_min
    assert "within 0.01 of" in ask_server("link", "view=seeds&function=branin&target=0.01&run=direct")["table"]["note"]
    assert "offset cannot be changed" in ask_server("link", "view=suite&run=direct offset=5")["messages"][0]


@pytest.fixture(params=["server", "browser"])
def ask_about(request):
    def ask(data, query, kind="link"):
        if request.param == "browser":
            return ask_worker(kind, f"source=file&{query}", data=data, file="mine")
        return ask_server(kind, f"upload={uploads.keep('mine', data).token}&{query}")

    return ask


def test_a_log_races_on_the_formula_that_is_chosen_and_keeps_its_columns_through_the_form(ask_about):
    answer = ask_about(LOG, "log_objective=3&f_min=0&formula=x^2%2By^2&bounds=-1:2&max_evals=400&run=direct")
    judging = json.loads(answer["show"])["options"]["judging"]
    direct = abcd.record(lambda x: x @ x, [(-1, 2)] * 2, "direct", max_evals=400)
    assert (labels_of(answer), answer["messages"]) == (["The file (mine)", "DIRECT"], [])
    assert [lane["at"] for lane in judging["lanes"]] == [4, first_within(direct.f, 0)]
    assert judging["target"].endswith("of the minimum.")
    again = ask_about(LOG, answer["form"], "form")
    assert dict(parse_qsl(again["query"])) == dict(parse_qsl(answer["query"]))
    assert "is 1.000025, not 2.5e−5" in ask_about(LOG, "formula=x^2%2By^2%2B1&run=sqp")["messages"][0]


def test_a_trace_brings_its_own_function(ask_about):
    f = testfuncs.get("branin", offset=3)
    answer = ask_about(to_bytes(abcd.record(f, f.bounds, "direct", max_evals=200)), "run=direct")
    assert answer["title"] == "Branin, plus 3"
    assert "The file and DIRECT tie" in json.loads(answer["show"])["options"]["judging"]["winner"]["text"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("", "does not name its function"),
        ("function=hartman-6", "has 2 variables, but the function for its rivals has 6"),
        ("formula=x^2", "has 1"),
        ("formula=x y z", "has 3"),
        ("function=branin&view=seeds", "holds one run"),
    ],
)
def test_a_file_is_not_raced_on_what_cannot_be_its_problem(ask_about, query, cause):
    answer = ask_about(LOG, f"{query}&run=direct")
    assert "show" not in answer
    assert cause in answer["fault"]["text"]


def test_a_log_that_is_open_alone_takes_a_minimum_unless_it_goes_lower():
    link = f"upload={uploads.keep('mine', LOG).token}&f_min="
    assert [trace_of(ask_server, link + given).subject.f_min for given in ("-1", "1")] == [-1, None]
    assert "The given minimum, 1, is wrong: the log found 2.5e−5." in ask_server("link", link + "1")["messages"][0]

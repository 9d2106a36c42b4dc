"""The session's answers, which are the same on every host."""

import json
from urllib.parse import parse_qsl

import pytest

import abcd
import testfuncs
from abcd.hosts.streamlit import limits, uploads
from abcd.runs.contest_link import from_compare_page
from abcd.runs.reading import OPENING, UNNAMED
from tests.explorer.asking import ask_server, ask_worker, labels_of, trace_of

BRANIN = "function=branin&n=2&method=direct&seed=0&max_evals=60"


@pytest.fixture(params=[ask_server, ask_worker])
def ask(request):
    return request.param


def test_a_link_gives_the_librarys_run_and_the_players_gestures_change_it(ask):
    f = testfuncs.get("branin")
    assert trace_of(ask, BRANIN).events == abcd.record(f, f.bounds, "direct", max_evals=60).events
    assert ask("more", BRANIN, value=1)["query"] == BRANIN.replace("=60", "=120")
    assert ask("change", BRANIN, value={"eps": 0.5})["query"] == f"{BRANIN}&eps=0.5"
    assert ask("what-if", BRANIN, value="eps=10")["sentences"][0].startswith("The runs part at")
    assert "max_evals=60" in ask("details", BRANIN)["python"]


def test_a_link_that_names_no_run_has_its_usual_one(ask):
    assert ask("link", "")["query"] == ask("link", "utm_source=mail")["query"] == OPENING.query
    assert ask("link", "step=40")["query"] == ask("link", "embed=true")["query"] == UNNAMED.query


@pytest.mark.parametrize(
    ("kind", "query", "more", "cause"),
    [
        ("link", "formula=sinn(x)", {}, "did you mean sin"),
        ("link", "function=branin&method=shubert", {}, "one variable"),
        ("link", "model=2", {}, "started without one"),
        ("link", "source=python", {}, "Run|static site"),
        ("link", "upload=forgotten", {}, "no longer has|No link holds"),
        ("form", "function=branin&method=direct&eps=much", {}, "eps must be"),
        ("form", "view=seeds&function=branin&method=abcd&seeds=99", {}, "seeds must be"),
        ("what-if", BRANIN, {"value": "constraints=x<=1"}, "cannot change 'constraints'"),
        ("change", BRANIN, {"value": {"known": "/etc"}}, "only eps, margin, local, ties, sides, rotate"),
        ("attempt", BRANIN, {"value": 99}, "no such advice"),
        ("download", BRANIN, {"value": "exe"}, "trace or csv"),
        ("more", "function=sphere&method=sqp", {}, "did not stop for want"),
    ],
)
def test_nothing_is_run_in_place_of_what_was_asked_for(ask, kind, query, more, cause):
    answer = ask(kind, query, **more)
    assert not answer.keys() & {"show", "bytes"}
    assert any(words in answer["fault"]["text"] for words in cause.split("|"))


def test_a_server_runs_no_code_that_a_request_holds(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef f(x): return 0\ndef rule(boxes): return 0"
    for query in ("source=python", f"{BRANIN}&rule=1", BRANIN):
        ask_server("form", query, code=code, rule=code)
    assert not (tmp_path / "ran").exists()


def test_a_refused_link_goes_into_the_form_and_offers_a_run(ask):
    answer = ask("link", "formula=sin(x %2B&bounds=0:2&method=newton&step=4")
    assert dict(parse_qsl(answer["form"])).items() >= {"formula": "sin(x +", "bounds": "0:2"}.items()
    assert (answer["fault"]["position"], len(answer["messages"])) == (7, 1)
    assert "show" in ask("link", answer["offers"][0]["query"])


def test_a_method_that_cannot_run_the_form_offers_those_that_can(ask):
    offers = ask("form", "source=catalogue&function=gomez&method=direct&eps=0.1&max_evals=40")["offers"]
    assert [ask("link", offer["query"])["title"].partition(" on")[0] for offer in offers] == [
        "ABCD+",
        "DIRECT-rev",
        "SQP",
    ]


@pytest.mark.parametrize(
    ("runs", "labels", "left_out"),
    [
        ("run=direct-rev+eps=0.1&run=soo&run=sqp", ["DIRECT-rev, eps=0.1", "SQP"], "SOO is left out"),
        ("run=sqp&run=direct-rev+eps=much", ["SQP"], "DIRECT-rev is left out: eps must be"),
        ("run=sqp&run=newton", ["SQP"], "unknown method 'newton'"),
    ],
)
def test_a_race_reopens_with_the_methods_that_were_chosen_and_no_other(ask, runs, labels, left_out):
    answer = ask("link", f"function=gomez&max_evals=40&{runs}")
    assert labels_of(answer) == labels_of(ask("link", answer["query"])) == labels
    assert left_out in answer["messages"][0]


@pytest.mark.parametrize(
    "query",
    [
        "view=race&function=branin&n=2&seed=0&max_evals=40&x0=1,1&run=abcd+T1%3D5&run=direct+eps%3D0.1&run=sqp",
        "view=seeds&formula=x+y&n=2&bounds=0:1&seed=3&max_evals=40&run=abcd&seeds=2",
        "view=suite&seed=0&run=soo&run=direct&suite=jones&per_variable=10",
    ],
)
def test_one_form_names_one_run_or_several(ask, query):
    answer = ask("link", query)
    assert (answer["query"], answer["messages"]) == (query, [])
    assert ask("form", answer["form"])["query"] == query


def test_the_former_compare_page_keeps_its_defaults():
    usual = ask_server("link", from_compare_page(""))
    assert "function=goldstein-price&n=2&seed=0&max_evals=1000" in usual["query"]
    assert labels_of(usual) == ["ABCD", "ABCD+", "DIRECT"]
    assert labels_of(ask_server("link", from_compare_page("function=gomez&max_evals=30"))) == [
        "ABCD+",
        "DIRECT-rev",
        "SQP",
    ]


def test_many_runs_go_on_from_where_the_servers_time_ran_out(monkeypatch):
    query = "view=seeds&function=sphere&max_evals=31&run=abcd&seeds=3"
    with monkeypatch.context() as patch:
        patch.setattr(limits, "RUN_SECONDS", -1)
        (offer,) = ask_server("link", query)["offers"]
    assert len(ask_server("link", offer["query"])["table"]["rows"]) == 3 + 3


def test_a_log_opens_alike_from_an_upload_and_in_a_browser():
    data, roles = b"x1,loss,x2\n1,5,0\n2,7,1\n3,6,2\n", "log_objective=2&log_variables=1,3&log_maximize=1"
    upload = f"upload={uploads.keep('log.csv', data).token}"
    for ask, query, own in [(ask_server, upload, {}), (ask_worker, "source=file", {"data": data, "file": "log.csv"})]:
        answer = ask("link", f"{query}&{roles}", **own)
        assert (answer["columns"]["objective"], json.loads(answer["show"])["runs"][0]["step"]) == (2, "end")
        assert ask("details", answer["query"], **own)["table"]["rows"] == [["7", "2", "1"]]
        assert "never part" in ask("what-if", query, second=data, value="other.csv", **own)["sentences"][0]
        # A wrong box leaves the table on screen, to be put right.
        refused = ask("link", f"{query}&log_bounds=1", **own)
        assert (refused["columns"]["bounds"], "show" in refused) == ("1", False)


def test_a_run_in_the_other_direction_is_another_problem(ask):
    """The run before is drawn only on the same problem, since its values would be those of -f."""
    problems = [ask("link", f"{BRANIN}&{change}")["problem"] for change in ("eps=1", "seed=2", "maximize=1")]
    assert problems[0] == problems[1] != problems[2]

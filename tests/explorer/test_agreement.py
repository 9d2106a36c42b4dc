"""The app, the static site, the command and the live function make the same runs, and change them alike."""

import argparse
import shlex
from contextlib import closing

import pytest

import abcd
import testfuncs
from abcd.cli import app, main
from abcd.cli.source import make_study
from abcd.hosts.live.served import SERVED
from tests.explorer.asking import ask_server, ask_worker, sentences_of, trace_of, unpacked

RUNS = [
    ("function=branin&method=direct&eps=0.01", "branin --method direct --eps 0.01"),
    ("function=rosenbrock&n=3&T1=2&seed=4&x0=1,2,3", "rosenbrock --n 3 --method abcd --T1 2 --seed 4 --x0 1 2 3"),
    ("function=levy&n=4&method=abcd-plus&bounds=-3:7", "levy --bounds -3 7 --n 4"),
    ("function=gomez&method=direct-rev&constraints=x<=0.5", "gomez --method direct-rev --constraint 'x<=0.5'"),
    ("function=hartman-3&method=mcs&maximize=1", "hartman-3 --method mcs --maximize"),
    ("formula=x y z&bounds=-1:2&method=soo", "'x y z' --bounds -1 2 --method soo"),
    ("formula=sum(x_i^2)&bounds=0:1,1:2,2:3&method=plor", "'sum(x_i^2)' --bounds 0:1 1:2 2:3 --method plor"),
    (
        "formula=k/rate&bounds=rate=log:0.01:1,k=int:1:8&method=direct-rev",
        "k/rate --bounds rate=log:0.01:1 k=int:1:8 --method direct-rev",
    ),
    ("formula=x - 2y&bounds=y=5:6,x=1:2&method=sqp", "'x - 2y' --bounds y=5:6 x=1:2 --method sqp"),
]
CODE = "def f(p):\n    return (p['a'] - 0.3) ** 2 + abs(p['b'])"


@pytest.mark.parametrize(("link", "words"), RUNS)
def test_a_link_and_a_command_name_the_same_run_on_every_host(link, words, tmp_path):
    main(["run", *shlex.split(words), "--max-evals", "150", "--quiet", "--out", str(tmp_path / "run.trace")])
    commanded, link = abcd.load(tmp_path / "run.trace"), f"{link}&max_evals=150"
    for ask in (ask_server, ask_worker):
        linked = trace_of(ask, link)
        assert (linked.events, linked.subject) == (commanded.events, commanded.subject)
        # The form that a link fills names that run again.
        answer = ask("link", link)
        assert ask("form", answer["form"])["query"] == answer["query"]
    assert sentences_of(ask_server("link", link)) == sentences_of(ask_worker("link", link))


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        ("method=direct-l", {"eps": 0.25}),
        ("method=direct", {"eps": 0.25}),
        ("method=direct-gl", {}),
        ("eps=2", {"eps": 2}),
    ],
)
def test_what_if_changes_one_thing_on_every_host(change, settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.py").write_text(CODE)
    app.add_arguments(parser := argparse.ArgumentParser())
    words = "model.py:f --bounds a=-1:1 b=-1:2 --method direct --eps 0.25 --max-evals 40"
    link = "bounds=a=-1:1,b=-1:2&method=direct&eps=0.25&max_evals=40"
    asked = [(ask_server, f"formula=(a-0.3)^2%2B|b|&{link}", {}), (ask_worker, f"source=python&{link}", {"code": CODE})]
    with closing(make_study(parser.parse_args(words.split()))) as study:
        monkeypatch.setattr(SERVED, "study", study)
        for ask, query, own in [*asked, (ask_server, "model=1", {})]:
            started = trace_of(ask, ask("second", query, value=change, **own)["query"], **own).started
            assert (started.method, started.settings) == (dict([change.split("=")]).get("method", "direct"), settings)


@pytest.mark.parametrize("ask", [ask_server, ask_worker])
def test_every_host_tests_an_answer_as_the_library_does(ask):
    link = "formula=(x-0.3)^2%2B9(y-x)^2&bounds=-1:2&method=direct&max_evals=20"
    _stop, found, *_ = trace_of(ask, link).diagnose(testfuncs.formula("(x-0.3)^2+9(y-x)^2"))
    assert found.kind == "unconverged"
    assert unpacked(ask("test", link)["tested"])["sentence"] == f"{found.title}. {found.evidence}"

"""The app on a function that returns several outputs."""

from pathlib import Path

import abcd
from tests.hosts.live.test_study import calls, serve, settled  # noqa: F401

MODEL = """
def simulate(p):
    with open("calls", "a") as calls:
        calls.write("x")
    return {"mass": p["w"] * p["h"], "stress": 6000 / (p["w"] * p["h"] ** 2)}
"""
LINE = 'beams.py:simulate --bounds w=1:5 h=1:5 --method direct-rev --max-evals 20 --constraint "stress <= 250"'


def test_a_mistyped_objective_is_shown_and_its_evaluation_serves_the_next_start(serve):  # noqa: F811
    Path("beams.py").write_text(MODEL)
    study = serve(f"{LINE} --objective mas")
    assert "the outputs are 'mass', 'stress'" in settled(study.runs[0], {"to": "end"})["failure"]["text"]
    study.close()
    settled(serve(f"{LINE} --objective mass").runs[0], {"to": "end"})
    frame = abcd.load("simulate.trace").to_dataframe()
    assert calls() == len(frame) == 20
    assert list(frame.f) == list(frame.mass) == list(frame.w * frame.h)
    assert list(frame.g1) == list(frame.stress - 250)

"""Several outputs on the command line: from a Python function, and from the labels that a program prints."""

import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

import pytest

import abcd
from abcd.cli import main
from abcd.cli.output import NoValueError, read_labelled

READ = [
    "mass = 3.5\nstress = 210",
    "mass=3.5,stress=210",
    "mass 3.5 stress 210",
    "mass = 1\nmass = 3.5\nassembling the mass matrix",
    "stress = 210 MPa mass = 3.5 kg\r\n",
    "Total mass [kg] ........ 0.35D+01",
    "mass (kg): +3.5 +/- 0.1",
    "mass\t3.5",
    "mass,3.5",
    "| mass | 3.5 |",
    "The mass is 3.5.",
    '{"mass": 3.5, "stress": 210}',
    "{'mass': np.float64(3.5), 'biomass': 1}",
    "\x1b[1mmass\x1b[0m -> 3.5kg",
    "mass = 3.5\nmass_flow = 1\nmass-flow = 2\nmass2 = 3\nwing.mass = 4",
    "initial mass = 9\nmass = 3.5",
    "mass = 3.5\ndry mass = 2",
]
REFUSED = {
    "Mass = 3.5": "no number after the label",
    "mass stress\n3.5 210": "no number after the label",
    "mass = 3.5\nmass = diverged, stress = 210": "is missing",
    "mass = 3.5\nmass =\n7": "is missing",
    "mass = 3.5\nmass ******": "is missing",
    "mass = 3,5": "comma",
    "mass = 1,234.5": "comma",
    "mass = 1 234.5": "one plain number",
    "mass = [1.5, 2.5]": "one plain number",
    "mass 2 = 3.5": "one plain number",
    "mass = 3.5 x 10^3": "one plain number",
    "mass = 3.5k": "one plain number",
    "mass = 7/2": "one plain number",
    "mass = 3.5\nadded mass = 2": "'mass' and 'added mass'",
}
MODEL = """
def beam(p): return {"mass": p["w"] * p["h"], "stress": 600 / (p["w"] * p["h"] ** 2), "sum": p["w"] + p["h"]}
"""
SIMULATOR = """#!/bin/sh
printf x >> "$(dirname "$0")/calls"
echo "mass = $(($1 * $2)) kg"; echo "stress: $((600 / ($1 * $2 * $2)))"; echo "sum $(($1 + $2))"; echo took 3 s
"""
BOX = "--bounds w=int:1:9 h=int:1:9 --method direct-rev --quiet"
COMMAND = f'--command "./sim {{w}} {{h}}" {BOX}'
posix = pytest.mark.skipif(os.name != "posix", reason="runs a shell script")


@pytest.mark.parametrize("output", READ)
def test_the_number_after_a_label_is_read(output):
    assert read_labelled(output, "mass", ["mass", "dry_mass"])[0] == 3.5


@pytest.mark.parametrize("output", REFUSED)
def test_a_doubtful_one_is_refused(output):
    with pytest.raises(NoValueError, match=REFUSED[output]):
        read_labelled(output, "mass")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("beams.py").write_text(MODEL)
    Path("sim").write_text(SIMULATOR)
    Path("sim").chmod(0o755)
    return lambda line: (main(["run", *shlex.split(line)]), *capsys.readouterr())


@pytest.mark.parametrize("source", [f"beams.py:beam {BOX}", pytest.param(f"{COMMAND} --output sum", marks=posix)])
def test_the_best_outputs_are_reported_and_a_resumed_run_keeps_reading_them(run, source):
    code, out, _ = run(f'{source} --objective mass --constraint "stress <= 20" --max-evals 9 --out run.trace')
    assert (code, "best mass: " in out, "  sum = " in out) == (0, True, True)
    code, out, _ = run(f"{source.removesuffix('--output sum')} --resume run.trace --max-evals 100 --json")
    assert json.loads(out)["outputs"] == {"mass": 6, "stress": pytest.approx(16.3, abs=0.4), "sum": 7}
    frame = abcd.load("run.trace").to_dataframe()
    assert list(frame["sum"]) == list(frame.w + frame.h)


@posix
def test_a_mistyped_label_names_the_others_and_its_call_is_not_made_again(run):
    code, _, err = run(f"{COMMAND} --output mas --max-evals 5 --out run.trace")
    assert (code, "'mas' (labels with a number: 'mass', 'stress')" in err) == (1, True)
    assert run(f"{COMMAND} --output mass --resume run.trace")[0] == 0
    trace = abcd.load("run.trace")
    assert (trace.f.tolist(), Path("calls").read_text()) == (trace.x.prod(axis=1).tolist(), "x" * 5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{COMMAND} --output mass,stress", "say which to minimise"),
        (f"beams.py:beam {BOX} --output run.trace", "the file for the trace is --out"),
        (f"beams.py:beam {BOX}", "one of its keys: 'mass', 'stress', 'sum'"),
        ("branin --objective mass", "gives one number"),
    ],
)
def test_bad_input(run, line, message):
    code, _, err = run(line)
    assert (code, message in err) == (2, True)

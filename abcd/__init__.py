"""Step-able global optimisers of the DIRECT family."""

from abcd import events
from abcd.api.calls import minimize, record, steps
from abcd.api.logs import read_log
from abcd.api.optimizer import Optimizer
from abcd.api.scipy_direct import direct
from abcd.api.scipy_minimize import scipy_method
from abcd.api.trace import Trace, load
from abcd.api.watch import watch
from abcd.core.variables import Choice, Int, Log
from abcd.explorer.trace_race import race
from abcd.runs.experiments.drawing import draw_experiment
from abcd.runs.experiments.table import experiment

__all__ = [
    "Choice",
    "Int",
    "Log",
    "Optimizer",
    "Trace",
    "direct",
    "draw_experiment",
    "events",
    "experiment",
    "load",
    "minimize",
    "race",
    "read_log",
    "record",
    "scipy_method",
    "steps",
    "watch",
]

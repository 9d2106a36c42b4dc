"""Step-able global optimisers of the DIRECT family."""

from abcd import events
from abcd.api import minimize, record, steps
from abcd.recorded import Trace, load
from abcd.scipy_direct import direct
from abcd.scipy_minimize import scipy_method
from abcd.trace.logs import read_log

__all__ = ["Trace", "direct", "events", "load", "minimize", "read_log", "record", "scipy_method", "steps"]

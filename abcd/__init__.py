"""Step-able global optimisers of the DIRECT family."""

from abcd import events
from abcd.api import minimize, record, steps
from abcd.recorded import Trace, load

__all__ = ["Trace", "events", "load", "minimize", "record", "steps"]

"""Test functions for global optimisation: a catalogue, and formulas typed as text."""

from testfuncs.bending import bend
from testfuncs.catalogue import get, names
from testfuncs.constraints import constraint
from testfuncs.language import formula

__all__ = ["bend", "constraint", "formula", "get", "names"]

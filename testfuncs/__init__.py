"""Test functions for global optimisation: a catalogue, and formulas typed as text."""

from testfuncs.catalogue import get, names
from testfuncs.language import formula

__all__ = ["formula", "get", "names"]

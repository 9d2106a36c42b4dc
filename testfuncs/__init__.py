"""Test functions for global optimisation: a catalogue, and formulas typed as text."""

from testfuncs.catalogue import get, names

__all__ = ["get", "names"]

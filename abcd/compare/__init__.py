"""Races and suites of several methods."""

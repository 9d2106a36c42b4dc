"""The record of a run: its state at any step, its file, other solvers' logs, and its diagnosis."""

"""The record of a run, its state at any step, and its file."""

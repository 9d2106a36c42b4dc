"""Rebuilding a partition from the log of a DIRECT run."""

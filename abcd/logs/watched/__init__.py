"""The calls that any optimiser makes of a watched function, as a log."""

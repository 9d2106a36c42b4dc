"""Other solvers' logs, read as runs."""

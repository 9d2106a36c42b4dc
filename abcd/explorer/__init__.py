"""The explorer, wherever it runs: its session, the runs that it keeps, and its form."""

"""How well ABCD+ and its peers spend a budget of evaluations: `python -m benchmarks.quality`."""

"""The test of a run's answer, which evaluates the function around it."""

"""What went wrong in a run, and where two runs part."""

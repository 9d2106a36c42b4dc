"""What every method stands on: the space, the gate, the drivers, settings and results."""

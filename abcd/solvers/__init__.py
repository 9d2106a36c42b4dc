"""The mathematics. Each solver is a generator of events that works in the unit cube."""

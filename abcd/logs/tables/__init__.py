"""`sheet` finds the cells, `roles` their meaning, `table` the result."""

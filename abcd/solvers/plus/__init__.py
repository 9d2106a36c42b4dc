"""ABCD+, the default method."""

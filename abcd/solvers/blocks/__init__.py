"""ABCD, as the paper gives it."""

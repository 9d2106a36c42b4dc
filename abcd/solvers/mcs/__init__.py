"""Multilevel coordinate search (Huyer and Neumaier, 1999)."""

"""A run as plain arrays, from which every picture is drawn."""

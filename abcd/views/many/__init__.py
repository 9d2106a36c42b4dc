"""Many runs as one picture: a map of starts, a grid or a curve."""

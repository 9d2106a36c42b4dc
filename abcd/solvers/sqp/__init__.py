"""SQP on a box, alone and as a phase of other methods."""

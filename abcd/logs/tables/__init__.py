"""From a text file to columns of variables and values."""

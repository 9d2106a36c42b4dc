"""Runs that are still going: on the function that the command line names, or in a file that is being written."""

"""Runs that a link can name: a catalogue function or a formula, with a method and its settings."""

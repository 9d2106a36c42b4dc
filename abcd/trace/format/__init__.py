"""The trace file. `docs/traces.md` gives its layout."""

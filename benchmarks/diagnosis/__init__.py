"""How often the diagnosis names a planted cause, helps, and leaves a healthy run alone."""

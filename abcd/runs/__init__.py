"""What a run is, how links and forms name it, and how several are compared."""

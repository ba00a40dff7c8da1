"""Which solvers run, and how they share the time."""

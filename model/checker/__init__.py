"""The independent checker. It shares no logic with the compiler or the solvers."""

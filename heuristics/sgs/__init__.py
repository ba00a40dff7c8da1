"""Schedule generation schemes."""

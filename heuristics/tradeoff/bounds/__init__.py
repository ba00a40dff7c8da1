"""Lower bounds on the time-cost curve."""

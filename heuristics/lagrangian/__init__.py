"""A bound on the cost that sees the capacities: the Lagrangian dual of a time-indexed model."""

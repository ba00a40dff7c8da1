"""The processes that solve, on this machine or a cluster."""

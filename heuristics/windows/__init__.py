"""Simulated annealing within a window that slides along the activity list."""

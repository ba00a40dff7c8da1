"""Minimal perturbation: the schedule that moves least from a baseline."""

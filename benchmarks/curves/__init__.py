"""Whole time-cost curves, with and without resources."""

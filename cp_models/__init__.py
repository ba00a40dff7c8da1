"""Exact models and bounds. Internal."""

"""Solving in process."""

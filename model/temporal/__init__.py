"""Longest paths, floats and the critical chain."""

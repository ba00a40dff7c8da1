"""Validation, the integer instance and the checker. Internal."""

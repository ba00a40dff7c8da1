"""Paretime's own JSON."""

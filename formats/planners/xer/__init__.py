"""Primavera P6: XER, and its XML as the same tables."""

"""Typed tables: CSV, TSV and xlsx."""

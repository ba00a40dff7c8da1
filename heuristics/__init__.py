"""Compiled searches. Internal."""

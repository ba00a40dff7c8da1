"""Bytes to text, JSON and XML."""

"""The calls, and what they all go through."""

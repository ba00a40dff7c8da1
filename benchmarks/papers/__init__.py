"""The published methods, beside their papers' results."""

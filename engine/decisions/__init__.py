"""Answers that weigh alternatives: which resource to add to, and how two scenarios differ."""

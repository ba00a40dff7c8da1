"""Finds every fault in a project or a request."""

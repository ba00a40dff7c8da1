"""The steps from a dated plan to a project."""

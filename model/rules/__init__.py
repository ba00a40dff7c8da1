"""A request's rules one by one, for conflicts and repairs."""

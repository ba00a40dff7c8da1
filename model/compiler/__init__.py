"""From a valid project to an instance in integers."""

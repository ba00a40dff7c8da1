"""Several projects as one, on shared resources."""

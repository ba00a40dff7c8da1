"""The service under load and faults."""

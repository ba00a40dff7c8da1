"""The time-cost trade-off without binding resources."""

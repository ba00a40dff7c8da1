"""Checked project schedules and time-cost curves."""

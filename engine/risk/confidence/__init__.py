"""Schedules and curves at a stated confidence."""

"""Monte Carlo simulation of a schedule, and schedules at a stated confidence."""

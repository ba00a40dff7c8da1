"""Monte Carlo simulation of a schedule."""

"""What every solver is given: the goal, the stop rule and the Pareto archive."""

"""Resource levelling: simulated annealing on start times, and a Lagrangian bound."""

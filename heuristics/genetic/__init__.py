"""The main search: a genetic algorithm with justification."""

"""What a simulation, a ranking, a comparison or levelling found, in sentences and tables."""

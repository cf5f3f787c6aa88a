"""The Pareto front of several objectives: its class, its hypervolume and its files."""

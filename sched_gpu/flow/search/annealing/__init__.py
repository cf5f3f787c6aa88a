"""Simulated annealing, which `auto` uses for the flow time and tardiness objectives."""

"""Annealing with random moves, for the maximum workload and for earliness and tardiness."""

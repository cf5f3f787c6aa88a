"""Annealing of a job shop's makespan in sweeps, each of which tries a swap at every operation in O(1)."""

"""Tabu search for the makespan, on the disjunctive graph."""

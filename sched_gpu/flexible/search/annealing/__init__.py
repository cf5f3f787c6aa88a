"""Simulated annealing along critical paths, which `auto` uses for plants."""

"""Annealing for parallel machines: a flexible shop whose jobs have one operation each."""

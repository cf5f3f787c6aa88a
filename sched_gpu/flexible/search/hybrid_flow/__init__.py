"""Annealing of the order of jobs in a hybrid flow shop, whose stages have identical machines."""

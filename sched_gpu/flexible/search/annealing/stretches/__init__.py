"""Anneals the makespan of a shop with resources, a stretch of its order at a time."""

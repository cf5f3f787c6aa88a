"""Batch machines, such as ovens, in which several operations start and end together."""

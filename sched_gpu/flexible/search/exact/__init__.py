"""Constraint propagation with branch and bound, which proves the schedules of small shops optimal."""

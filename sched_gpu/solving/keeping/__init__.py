"""Solves today's shop so that it keeps to the previous plan."""

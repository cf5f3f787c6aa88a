"""Algorithms for flexible job shops."""

"""Algorithms for flow shops."""

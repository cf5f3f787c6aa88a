"""Iterated greedy for a flow shop with several factories."""

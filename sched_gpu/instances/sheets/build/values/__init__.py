"""Reads cells as lengths of time, as moments and as words."""

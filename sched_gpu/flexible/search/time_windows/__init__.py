"""Tabu search on large shops, in windows of time that are searched side by side."""

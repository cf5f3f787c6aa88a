"""A flexible shop's part of the public building blocks."""

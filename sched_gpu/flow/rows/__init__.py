"""A flow shop's part of the public building blocks."""

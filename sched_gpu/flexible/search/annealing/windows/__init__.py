"""Anneals the windows of time of one large plant side by side."""

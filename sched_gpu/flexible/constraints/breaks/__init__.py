"""Breaks and shifts, during which a machine does not work."""

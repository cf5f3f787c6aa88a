"""Sequence-dependent setup times."""

"""Sequence-dependent setup times. The host's side is common/constraints/setups.py."""

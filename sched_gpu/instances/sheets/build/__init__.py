"""Builds the shop that the chosen reading of a sheet describes."""

"""Finds out whether this machine has a GPU that can be used, and what to install for it."""

"""Blocking: there are no buffers between the machines."""

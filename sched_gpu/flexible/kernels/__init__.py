"""Kernels for flexible job shops."""

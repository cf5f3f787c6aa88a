"""Kernels for flow shops."""

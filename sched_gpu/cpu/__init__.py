"""Runs the steps on the CPU: numba, vector lanes and threads."""

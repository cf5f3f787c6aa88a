"""Runs the steps on a CUDA device: numba-cuda kernels on CuPy arrays."""

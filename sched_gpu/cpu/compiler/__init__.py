"""Compiles kernels for the CPU. Every file here is part of each kernel's cache key."""

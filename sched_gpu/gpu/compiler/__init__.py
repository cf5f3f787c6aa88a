"""Compiles kernels for the GPU. Every file here is part of each kernel's cache key."""

"""Kernels, written once in a subset of Python that both compilers take. See team.py for its vocabulary."""

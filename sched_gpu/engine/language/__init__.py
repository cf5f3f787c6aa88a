"""The subset of Python that kernels are written in, which both compilers take. team.py has its vocabulary."""

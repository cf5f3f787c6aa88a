"""CuPy and NVIDIA's driver bindings. Import this before numba-cuda: CuPy loads the CUDA libraries."""

import cupy

# isort: split
from cuda.bindings import driver

__all__ = ["cupy", "driver"]

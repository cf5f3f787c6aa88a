"""The one place that imports CuPy and numba-cuda. CuPy goes first: it loads the CUDA libraries."""

import cupy

# isort: split
from numba import cuda
from numba.cuda import extending
from numba.cuda.core import errors

__all__ = ["cuda", "cupy", "errors", "extending"]

"""CuPy and NVIDIA's driver bindings.

Import this before numba-cuda, which needs the CUDA libraries that CuPy loads, and a name that NumPy has removed.
"""

from sched_gpu.gpu.importing import import_cupy, restore_row_stack

cupy = import_cupy()
restore_row_stack()

from cuda.bindings import driver  # noqa: E402

__all__ = ["cupy", "driver"]

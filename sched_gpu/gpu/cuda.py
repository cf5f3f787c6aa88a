"""CuPy and NVIDIA's driver bindings. Import this before numba-cuda: CuPy loads the CUDA libraries."""

from sched_gpu.gpu.importing import import_cupy

cupy = import_cupy()

from cuda.bindings import driver  # noqa: E402

__all__ = ["cupy", "driver"]

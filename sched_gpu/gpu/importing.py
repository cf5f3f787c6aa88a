"""Imports CuPy, which fails if it cannot make its cache folder, and numba-cuda, which fails under NumPy 2.5."""

import atexit
import os
import shutil
import sys
import tempfile
from typing import Any

import numpy as np

from sched_gpu.engine import cache

VARIABLE = "CUPY_CACHE_DIR"


def import_cupy() -> Any:
    """Import CuPy. If its cache folder cannot be written, its kernels go beside ours, or into a temporary folder."""
    before = os.environ.get(VARIABLE)
    own = os.path.expanduser("~/.cupy/kernel_cache") if before is None else before
    if "cupy" not in sys.modules and not _writable(own):
        spare = next(filter(_writable, (str(folder / "cupy") for folder in cache.folders())), None)
        if spare or not os.path.isdir(own):  # a read-only folder still serves for reading
            os.environ[VARIABLE] = spare or _temporary_folder()
    try:
        import cupy
    finally:
        os.environ.pop(VARIABLE, None)
        os.environ.update({} if before is None else {VARIABLE: before})
    return cupy


def restore_row_stack() -> None:
    """Give NumPy 2.5 back `np.row_stack`, which numba-cuda 0.30 registers when it first compiles.

    It was another name for `vstack`. It gets a function of its own, or numba-cuda would register `vstack` twice.
    """
    if not hasattr(np, "row_stack"):
        vars(np)["row_stack"] = lambda tup, **options: np.vstack(tup, **options)


def _writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def _temporary_folder() -> str:
    folder = tempfile.mkdtemp(prefix="sched-gpu-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder

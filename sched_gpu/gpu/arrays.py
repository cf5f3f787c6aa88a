"""Reads any library's CUDA array, through DLPack or the CUDA array interface."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from sched_gpu.gpu.cuda import cupy
from sched_gpu.gpu.driver import on_device


def device_holding(given: Any) -> int:
    if isinstance(given, cupy.ndarray):
        return given.device.id
    if hasattr(given, "__dlpack_device__"):
        return int(given.__dlpack_device__()[1])
    address = given.__cuda_array_interface__["data"][0]  # an empty array has none
    return cupy.cuda.runtime.pointerGetAttributes(address).device if address else cupy.cuda.runtime.getDevice()


def on_current_device(given: Any) -> Any:
    """A CuPy view of the array. Another device's array is copied through the host, as devices need not be peers."""
    return _view(given) if device_holding(given) == cupy.cuda.runtime.getDevice() else cupy.asarray(on_host(given))


def on_host(given: Any) -> np.ndarray:
    with on_device(device_holding(given)):
        return _view(given).get()


def _view(given: Any) -> Any:
    """A CuPy view of the array. DLPack is preferred, as it always makes the current stream wait for the array's own."""
    if isinstance(given, cupy.ndarray):
        return given
    if hasattr(given, "__dlpack__"):
        return cupy.from_dlpack(given)
    interface = given.__cuda_array_interface__
    if 0 in interface["shape"]:  # it has no address
        return cupy.empty(interface["shape"], interface["typestr"])
    if not interface.get("strides") and isinstance(getattr(given, "strides", None), tuple):
        interface = interface | {"strides": given.strides}  # numba passes a broadcast view off as contiguous
    return cupy.asarray(SimpleNamespace(__cuda_array_interface__=interface, owner=given))

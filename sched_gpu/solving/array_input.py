"""Accepts the caller's rows wherever they are: in lists, in arrays on the host or a device, or in lists of arrays."""

from contextlib import suppress
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.gpu.error_causes import cause_of
from sched_gpu.model.errors import InputError

# These are DLPack's numbers for plain and pinned memory, and for device and managed memory.
HOST_KINDS, CUDA_KINDS = (1, 3, 11), (2, 13)


def on_a_device(given: Any) -> bool:
    if isinstance(given, np.ndarray | np.generic | int | float):
        return False
    if hasattr(given, "__dlpack_device__"):
        return given.__dlpack_device__()[0] not in HOST_KINDS
    return hasattr(given, "__cuda_array_interface__")


def device_of(given: Any) -> int | None:
    """The CUDA device of an array, or of the first in a list that is on one."""
    if isinstance(given, list | tuple):
        return next((device for part in _array_parts(given) if (device := device_of(part)) is not None), None)
    if on_a_device(given):
        with suppress(Exception):  # `as_array` reports the cause
            from sched_gpu.gpu.arrays import device_holding

            return device_holding(given)
    return None


def as_array(given: Any, backend: Backend | None = None) -> Array:
    """One array: on the GPU back end's device if any part of `given` is on a device, and otherwise on the host."""
    stays = backend is not None and backend.xp is not np
    if on_a_device(given):
        return _from_device(given, stays)
    try:
        if isinstance(given, list | tuple) and _array_parts(given):
            parts = [as_array(part, backend) for part in given]
            if backend is None or all(isinstance(part, np.ndarray) for part in parts):
                return np.asarray(parts)
            return backend.xp.stack([backend.xp.asarray(part) for part in parts])
        if hasattr(given, "__dlpack__") and not hasattr(given, "__array__"):
            return np.from_dlpack(given)
        return np.asarray(given)
    except InputError:
        raise
    except (TypeError, ValueError, RuntimeError, BufferError) as error:
        if isinstance(given, list | tuple):
            raise InputError("the rows must all have the same length") from None
        raise InputError(f"the {type(given).__name__} cannot be read as an array ({cause_of(error)})") from None


def _array_parts(given: Any) -> list[Any]:
    """The items of a list that are other libraries' arrays, or lists of them. A list is judged by its first item."""

    def foreign(part: Any) -> bool:
        if isinstance(part, list | tuple):
            return bool(part) and foreign(part[0])
        return not isinstance(part, np.ndarray | np.generic | int) and (
            on_a_device(part) or hasattr(part, "__dlpack__")
        )

    return [part for part in given if foreign(part)]


def _from_device(given: Any, stays: bool) -> Array:
    kind = given.__dlpack_device__()[0] if hasattr(given, "__dlpack_device__") else CUDA_KINDS[0]
    try:
        if kind not in CUDA_KINDS:
            return np.from_dlpack(given, device="cpu")
        from sched_gpu.gpu import arrays

        return arrays.on_current_device(given) if stays else arrays.on_host(given)
    except MemoryError:
        raise
    except Exception as error:
        cause = "that needs CuPy" if isinstance(error, ImportError) else cause_of(error)
    with suppress(Exception):  # its own library may be able to copy it
        return np.from_dlpack(given, device="cpu")
    raise InputError(
        f"the {type(given).__name__} is on a device and cannot be read from there ({cause}); copy it to the host first"
    )

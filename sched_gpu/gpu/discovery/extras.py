"""Which extra this machine needs, and how to add it to this installation."""

import ctypes
import json
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from urllib.parse import urlsplit
from urllib.request import url2pathname

OLDEST_CARD = (7, 0)  # compute capability. Before it, the threads of a warp cannot wait for one another.
OLDEST_FOR_CUDA_13 = (7, 5)
MAJOR, MINOR = 75, 76  # the driver's numbers for those two attributes of a device


def install_command(extra: str) -> str:
    """The pip command that adds an extra. The project is not on PyPI, so it names where this copy came from."""
    with suppress(PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(distribution("sched-gpu").read_text("direct_url.json") or "{}")
        if "vcs_info" in origin:
            return f'pip install "sched-gpu[{extra}] @ git+{origin["url"]}"'
        if origin["url"].startswith("file:"):
            editable = "-e " * origin.get("dir_info", {}).get("editable", False)
            return f'pip install {editable}"{url2pathname(urlsplit(origin["url"]).path)}[{extra}]"'
    return f'pip install ".[{extra}]" in the sched-gpu checkout'


def cuda_extra(newest: int | None) -> str:
    """The extra that serves every card here, under a driver whose `newest_cuda` is given."""
    too_old = any(capability < OLDEST_FOR_CUDA_13 for capability in _capabilities())
    return "cuda12" if too_old or (newest or 13) < 13 else "cuda13"


def has_usable_card() -> bool:
    """Whether this machine has a GPU on which the kernels could run, whatever packages are installed."""
    return any(capability >= OLDEST_CARD for capability in _capabilities())


def too_old_for_any_extra() -> bool:
    """Whether there are cards, and the kernels can run on none of them."""
    return max(_capabilities(), default=OLDEST_CARD) < OLDEST_CARD


def newest_cuda() -> int | None:
    """The newest major version of CUDA that the driver supports. Drivers from 610 on call it the UMD version."""
    found = re.search(r"CUDA (?:UMD )?Version *: *(\d+)", _nvidia_smi())
    return int(found[1]) if found else None


def _capabilities() -> list[tuple[int, int]]:
    """Each card's compute capability, from nvidia-smi, or from the driver if nvidia-smi is too old to tell."""
    answer = _nvidia_smi("--query-gpu=compute_cap", "--format=csv,noheader")
    if found := re.findall(r"^ *(\d+)\.(\d+) *$", answer, re.MULTILINE):
        return [(int(major), int(minor)) for major, minor in found]
    try:
        library, value = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"), ctypes.c_int()
    except OSError:
        return []

    def attribute(number: int, device: int) -> int:
        library.cuDeviceGetAttribute(ctypes.byref(value), number, device)
        return value.value

    if library.cuInit(0) or library.cuDeviceGetCount(ctypes.byref(value)):
        return []
    return [(attribute(MAJOR, device), attribute(MINOR, device)) for device in range(value.value)]


def _nvidia_smi(*options: str) -> str:
    try:
        command = [shutil.which("nvidia-smi") or "", *options]
        return subprocess.run(command, capture_output=True, text=True, timeout=20).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""

"""Finds the tests a GPU: a real one, or else softdriver."""

import ctypes
import json
import os
import platform
import runpy
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

SOFTDRIVER = Path(__file__).parent / "softdriver"
RUN = SOFTDRIVER / "run"


def softdriver_obstacle():
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return f"softdriver needs Linux on x86-64, not {platform.system()} on {platform.machine()}"
    if not shutil.which("cc"):
        return "softdriver needs a C compiler named cc"
    return "" if _has_packages() else "softdriver needs CuPy and numba-cuda, which the extra `test` brings"


def connect():
    """What the GPU back end will run on, in this process and its children; or None."""
    if str(SOFTDRIVER) in os.environ.get("PYTHONPATH", "").split(os.pathsep):
        sys.path.insert(0, str(SOFTDRIVER))  # an xdist worker has taken the path that its parent started with
        return "softdriver"
    probe = [sys.executable, "-c", "import cupy; assert cupy.cuda.runtime.getDeviceCount()"]
    if _has_packages() and not subprocess.run(probe, capture_output=True).returncode:
        return "a real GPU"
    if softdriver_obstacle():
        return None
    _enter_softdriver()
    return "softdriver"


def _has_packages():
    return bool(find_spec("cupy") and find_spec("numba_cuda"))


def _enter_softdriver():
    """As if `run` had started this process."""
    show = "import json, os; print(json.dumps(dict(os.environ)))"
    environment = json.loads(subprocess.check_output([RUN, sys.executable, "-c", show]))
    del environment["PYTHONDONTWRITEBYTECODE"]
    os.environ.update(environment)
    # The loader has read its path already, but later it takes a library that is loaded over any other of that name.
    ctypes.CDLL(os.path.join(environment["LD_LIBRARY_PATH"].split(os.pathsep)[0], "libcuda.so.1"))
    sys.path[:0] = [str(SOFTDRIVER / "startup"), str(SOFTDRIVER)]
    runpy.run_path(str(SOFTDRIVER / "startup" / "sitecustomize.py"))

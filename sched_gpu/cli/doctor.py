"""`doctor`."""

import platform
import re
import shutil
import subprocess

from typer import Exit

from sched_gpu import CheckError, __version__

PACKAGES = ("numpy", "numba", "numba-cuda", "cupy-cuda12x", "cupy-cuda13x", "distributed")


def doctor() -> None:
    """Show versions and devices, test each back end, and say how to install what is missing."""
    from importlib.metadata import distributions

    from sched_gpu.backend.extras import install_command
    from sched_gpu.backend.hardware import cores, processor
    from sched_gpu.backend.select import gpu_count, gpu_obstacle, missing_packages

    versions = {(each.name or "").lower().replace("_", "-"): each for each in distributions()}
    print(f"sched-gpu {__version__}, Python {platform.python_version()}, {platform.system()} {platform.machine()}")
    print(", ".join(f"{name} {versions[name].version}" for name in PACKAGES if name in versions))
    devices = [device for device in range(gpu_count()) if not gpu_obstacle(device)]
    print(f"\nCPU: {processor()}, {cores()} cores", flush=True)
    passed = [_examine("cpu", 0, timed=bool(devices))]
    for device in range(max(1, gpu_count())):
        if device in devices:
            passed.append(_examine("gpu", device, timed=True))
        else:
            print(f"\nGPU{f' {device}' * (gpu_count() > 0)}: not usable: {gpu_obstacle(device)}")
    if not devices:
        driver = _driver_cuda()
        if driver is None:
            print("  No NVIDIA driver answers to nvidia-smi. Without an NVIDIA GPU, the CPU back end is all you need.")
        if missing_packages() or driver:
            print(f"  For a GPU: {install_command('cuda12' if driver == 12 else 'cuda13')}")
        if missing_packages() and driver is None:
            print(f"  With a driver older than 580: {install_command('cuda12')}")
    if "distributed" not in versions:
        print(f"\nFor `bench --scheduler`: {install_command('cluster')}")
    if not all(passed):
        raise Exit(1)


def _examine(name: str, device: int, timed: bool) -> bool:
    from sched_gpu.backend.select import open_backend
    from sched_gpu.backend.self_test import self_test, throughput
    from sched_gpu.instances.generators import random_flexible_shop, random_flow_shop
    from sched_gpu.search.cross_check import cross_check

    backend, shop = open_backend(name, device), random_flow_shop(100, 20, 1)
    if name == "gpu":
        print(f"\nGPU {device}: {backend.hardware}", flush=True)
    try:
        self_test(backend, shop, random_flexible_shop(8, 4, 4, 3, 1), cross_check)
    except CheckError as error:
        print(f"  self-test FAILED: {error}")
        return False
    print("  self-test against the reference: passed", flush=True)
    if timed:
        print(
            "  at 100x20: {:,.0f} makespans and {:,.0f} insertion moves per second".format(*throughput(backend, shop))
        )
    return True


def _driver_cuda() -> int | None:
    """The newest major version of CUDA that the driver supports."""
    try:
        answer = subprocess.run([shutil.which("nvidia-smi") or ""], capture_output=True, text=True, timeout=20).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(r"CUDA Version: (\d+)", answer)
    return int(found[1]) if found else None

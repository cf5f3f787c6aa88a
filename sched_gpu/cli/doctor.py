"""The command `doctor`, which tests this machine's back ends."""

import platform
from collections.abc import Callable
from functools import partial

from typer import Exit

from sched_gpu import BackendError, CheckError, __version__

PACKAGES = ("numpy", "numba", "numba-cuda", "cupy-cuda12x", "cupy-cuda13x", "distributed")


def doctor() -> None:
    """Show versions and devices, test each back end, and say how to install what is missing."""
    from importlib.metadata import distributions

    from sched_gpu.cpu.processor import processor
    from sched_gpu.engine.hardware import cores
    from sched_gpu.gpu.discovery.extras import cuda_extra, install_command, newest_cuda, too_old_for_any_extra
    from sched_gpu.gpu.discovery.probe import gpu_count, gpu_obstacle, missing_packages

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
    if not devices and too_old_for_any_extra():
        print("  No card here has compute capability 7.0 or later, so the CPU back end is the one to use.")
    elif not devices:
        driver = newest_cuda()
        has_gpu = bool(driver or gpu_count())  # a container may have the driver without nvidia-smi
        if not has_gpu:
            print("  No NVIDIA driver answers to nvidia-smi. Without an NVIDIA GPU, the CPU back end is all you need.")
        if missing_packages() or has_gpu:
            print(f"  For a GPU: {install_command(cuda_extra(driver))}")
            if cuda_extra(driver) == "cuda12" and "cupy-cuda13x" in versions:
                print("  Run `pip uninstall cupy-cuda13x` before that: two builds of CuPy cannot share an environment.")
        if missing_packages() and not has_gpu:
            print(
                f"  With a driver older than 580, or a card below compute capability 7.5: {install_command('cuda12')}"
            )
    if "distributed" not in versions:
        print(f"\nFor `bench --scheduler`: {install_command('cluster')}")
    if not all(passed):
        raise Exit(1)


def _examine(name: str, device: int, timed: bool) -> bool:
    from sched_gpu.instances.catalogue.generators import random_flexible_shop, random_flow_shop
    from sched_gpu.solving.backends import open_backend
    from sched_gpu.solving.diagnostics import SEARCHES, compare_search, self_test, throughput

    backend, shop = open_backend(name, device), random_flow_shop(100, 20, 1)
    if name == "gpu":
        print(f"\nGPU {device}: {backend.hardware}", flush=True)

    def against_the_reference() -> None:
        with backend.active():
            self_test(backend, shop, random_flexible_shop(8, 4, 4, 3, 1))

    verdicts = [_passes("self-test against the reference", against_the_reference, "passed")]
    for search in SEARCHES if name == "gpu" else ():
        verdicts.append(_passes(search, partial(compare_search, search, device), "the same schedule as the CPU"))
    passed = all(verdicts)
    if passed and timed:
        rates = throughput(backend, shop)
        print("  at 100x20: {:,.0f} makespans and {:,.0f} insertion moves per second".format(*rates))
    return passed


def _passes(title: str, test: Callable[[], None], success: str) -> bool:
    try:
        test()
    except (CheckError, BackendError) as error:
        print(f"  {title} FAILED: {getattr(error, 'cause', error)}", flush=True)
        return False
    print(f"  {title}: {success}", flush=True)
    return True

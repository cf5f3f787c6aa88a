"""Names this machine's processor, for results and for `doctor`."""

import platform
from functools import cache
from pathlib import Path


@cache
def processor() -> str:
    """The processor's name. Arm systems report little but their architecture, so there LLVM names the core."""
    info = Path("/proc/cpuinfo")
    if platform.machine().lower() not in ("aarch64", "arm64"):
        for line in info.read_text().splitlines() if info.exists() else ():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
        if len(name := platform.processor()) > len(platform.machine()):  # Windows gives a name, and macOS only "i386".
            return name
    from llvmlite import binding

    return f"{binding.get_host_cpu_name()} ({platform.machine()})"

"""Runs a function over tests/softdriver, and reads what the stand-in counts. Nothing here is a GPU's time."""

import ctypes
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

HERE = Path(__file__).parent
RUN = HERE.parent / "tests" / "softdriver" / "run"


def emulated(
    function: Callable[..., Any], *arguments: Any, capability: str = "9.0", model: int = 2, timeout: float | None = None
) -> Any:
    """The function's value from a process of its own, with one multiprocessor. Both pass through JSON.

    Model 0 turns the modelled clock off, so that the emulation itself passes for a very slow GPU.
    """
    settings = {"MODEL": str(model), "CHECKS": "none", "MULTIPROCESSORS": "1", "MEMORY_MB": "8000", "CC": capability}
    module = Path(function.__code__.co_filename).stem
    call = f"{module}.{function.__name__}(*json.loads(sys.argv[1]))"
    code = f"import json, sys; sys.path.insert(0, {str(HERE)!r}); import cupy, {module}; print(json.dumps({call}))"
    environment = os.environ | {f"SOFTDRIVER_{name}": value for name, value in settings.items()}
    command = [RUN, sys.executable, "-c", code, json.dumps(arguments)]
    return json.loads(subprocess.check_output(command, env=environment, timeout=timeout))


# The rest is for such a function.


@contextmanager
def modelled_launches() -> Iterator[list[tuple[int, float]]]:
    """The warp instructions and the modelled seconds of each launch, CuPy's too."""
    from softdriver import clock

    launches, queue = [], clock.queue_in_detail

    def noted(launched: float, done: Any, resident: int) -> float:
        launches.append((done.issued, queue(launched, done, resident)))
        return launches[-1][1]

    with patch.object(clock, "queue_in_detail", noted):
        yield launches


def waits() -> int:
    """Synchronisations and copies to the host, so far."""
    from softdriver.library import library

    return sum((ctypes.c_uint64 * 2).in_dll(library, "counters"))


def kernels() -> dict[str, Any]:
    """The stand-in's record of the last kernel that was loaded for each step."""
    from softdriver import driver

    from sched_gpu.gpu.loading import _loaded

    return {build.title: driver.kernels[int(function.handle)] for (_, build), function in _loaded.items()}


def innermost_loops(cubin: bytes) -> list[Counter[str]]:
    """The machine instructions of each loop that holds no other, by name."""
    import nvidia

    program = next(path for folder in nvidia.__path__ for path in Path(folder).glob("*/bin/nvdisasm"))
    with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
        Path(file.name).write_bytes(cubin)
        listing = subprocess.check_output([program, "--print-code", file.name], text=True)
    names: list[str] = []
    labels, loops = {}, []
    for line in listing.splitlines():
        if label := re.match(r"(\.L\w+):", line):
            labels[label[1]] = len(names)
        elif instruction := re.match(r"\s*/\*[0-9a-f]+\*/\s+(?:@!?\w+ )?\s*([\w.]+)(?:.*`\((\.L\w+)\))?", line):
            names.append(instruction[1])
            if instruction[1].startswith("BRA") and instruction[2] in labels:
                loops.append((labels[instruction[2]], len(names)))
    return [Counter(names[a:b]) for a, b in loops if not any(a <= c and d < b for c, d in loops)]

"""Keeps compiled kernels on disk, one in each file. A file that is damaged or unreadable counts as missing.

A file has a line with the digest of its name and its code, and then the code. cache_keys.py makes the names.
"""

import hashlib
import logging
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from sched_gpu.files.paths import replacing

log = logging.getLogger("sched_gpu")

PACKAGE = Path(__file__).parents[1]


def folders() -> list[Path]:
    """The folders in which kernels are looked for. New ones are written to the first that takes them."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(os.path.expanduser(chosen), "sched-gpu")]
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "sched-gpu", "kernels")
    return [folder for folder in (home, PACKAGE / "__pycache__" / "kernels") if folder.is_absolute()]


def read(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError, ValueError):
            if (folder / name).is_file():
                digest, _, code = (folder / name).read_bytes().partition(b"\n")
                if digest == _digest(name.encode() + code):
                    return code
    return None


def write(name: str, code: bytes) -> None:
    causes = []
    for folder in folders():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(folder / name) as temporary:
                temporary.write_bytes(_digest(name.encode() + code) + b"\n" + code)
            return
        except (OSError, RuntimeError, ValueError) as error:  # A loop of symbolic links raises a RuntimeError.
            causes.append(f"{folder} ({getattr(error, 'strerror', error)})")
    _note(causes[0])


@cache
def _note(cause: str) -> None:
    log.warning("Kernels cannot be kept in %s, so each run compiles them. NUMBA_CACHE_DIR names another folder.", cause)


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:24].encode()

"""The command `serve`."""

import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Option

from sched_gpu import InputError
from sched_gpu.cli import options as o


def serve(
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="On 127.0.0.1. Default: any that is free.", show_default=False)
    ] = 0,
    folder: Annotated[Path | None, o.text("DIR", "Where files and plans are kept. Default: your data folder.")] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address, as over SSH.")] = False,
    backend: o.SearchBackend = "auto",
    device: o.Devices = None,
    threads: o.Threads = None,
) -> None:
    """Open a page in the browser, on which to read a file, solve it, and change the plan."""
    if not all(map(find_spec, ("flask", "pathvalidate", "waitress"))):
        raise InputError('the page needs the extra `web`; in the checkout, run: pip install ".[web]"')
    from sched_gpu.model.values.limits import FILE_BYTES
    from sched_gpu.solving.options import SolveOptions
    from sched_gpu.web import server

    SolveOptions(backend=backend, device=device, threads=threads)  # A wrong option shows now, and not on the page.
    hardware = {"backend": None if backend == "auto" else backend, "device": device, "threads": threads}
    logging.getLogger("sched_gpu").handlers = [logging.NullHandler()]  # The notes go to the page.
    server.serve(folder, port, not no_browser, {k: v for k, v in hardware.items() if v is not None}, FILE_BYTES)

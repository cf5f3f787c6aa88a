"""Starts the server on loopback, and ends it without losing a plan."""

import os
import secrets
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Any

import filelock
import platformdirs
import waitress

from sched_gpu import InputError
from sched_gpu.web.guard import Guard
from sched_gpu.web.projects import Projects
from sched_gpu.web.routes import Site, application
from sched_gpu.web.searches import Searches

PATIENCE = 10.0  # At the end, a search has so many seconds to save its plan. One that is compiling cannot stop.


def serve(folder: Path | None, port: int, opens_browser: bool, hardware: dict[str, Any], largest_file: int) -> None:
    """Serve the page until Ctrl-C, or a signal that ends the process."""
    folder = (folder or platformdirs.user_data_path("sched-gpu", appauthor=False) / "projects").expanduser().resolve()
    folder.mkdir(0o700, parents=True, exist_ok=True)
    projects = Projects(folder)
    try:
        with filelock.FileLock(folder / "server.lock", blocking=False):
            _run(Site(projects, Searches(projects), hardware, largest_file), port, opens_browser)
    except filelock.Timeout:
        raise InputError(f"{folder} is in use by another `sched-gpu serve`; stop that, or give --folder") from None


def _run(site: Site, port: int, opens_browser: bool) -> None:
    token = secrets.token_urlsafe(24)
    try:
        listening = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {os.strerror(error.errno or 0)}; give another --port") from None
    guarded, largest = Guard(application(site), token), site.largest_request
    server = waitress.create_server(guarded, sockets=[listening], threads=8, max_request_body_size=largest)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    address = f"http://127.0.0.1:{listening.getsockname()[1]}/{token}/"
    print(f"The page is at {address}\nPlans are kept in {site.projects.folder}. Ctrl-C stops the server.", flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    try:
        server.run()
    finally:
        site.searches.finish(PATIENCE)

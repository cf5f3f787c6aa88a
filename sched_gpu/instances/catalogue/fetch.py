"""Downloads the public flexible instances into the user's cache, and checks their SHA-256."""

import hashlib
import logging
import os
from pathlib import Path

from sched_gpu.instances.catalogue.names import DATA, Item
from sched_gpu.model.errors import InputError

log = logging.getLogger("sched_gpu")


def cache_folder() -> Path:
    if folder := os.environ.get("SCHED_GPU_CACHE"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("sched-gpu"))


def fetched(item: Item) -> Path:
    """The instance's file, downloaded first if the cache lacks it or holds other bytes."""
    if item.set == "examples":
        return DATA / item.facts["file"]
    path, url, digest = cache_folder() / item.set / f"{item.name}.fjs", item.facts["url"], item.facts["sha256"]
    present = os.path.isfile(path)
    if present and digest in ("", hashlib.sha256(path.read_bytes()).hexdigest()):
        return path
    if not url:
        raise InputError(f"{item.label} has no public file. If you have it in the .fjs layout, save it as {path}")
    if mirror := os.environ.get("SCHED_GPU_MIRROR"):
        url = f"{mirror.rstrip('/')}/{item.set}/{path.name}"
    import pooch

    log.info("Downloading %s to %s.", item.label, path)
    pooch.get_logger().setLevel(logging.ERROR)
    try:
        pooch.retrieve(url, f"sha256:{digest}", path.name, path.parent, downloader=pooch.HTTPDownloader(timeout=15))
    except (OSError, ValueError) as error:
        cause = "its SHA-256 is wrong" if "SHA256" in str(error) else _cause(error)
        stale = " The file that is there has another SHA-256; give its path to read it anyway." if present else ""
        raise InputError(
            f"{item.label} could not be downloaded: {cause}. Get {url} elsewhere and save it as {path}.{stale}"
        ) from None
    return path


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    return getattr(error, "strerror", None) or "there is no connection"

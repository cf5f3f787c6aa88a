"""How to add an extra to this installation. The project is not on PyPI, so the command names where it came from."""

import json
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from urllib.parse import urlsplit
from urllib.request import url2pathname


def install_command(extra: str) -> str:
    with suppress(PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(distribution("sched-gpu").read_text("direct_url.json") or "{}")
        if "vcs_info" in origin:
            return f'pip install "sched-gpu[{extra}] @ git+{origin["url"]}"'
        if origin["url"].startswith("file:"):
            editable = "-e " * origin.get("dir_info", {}).get("editable", False)
            return f'pip install {editable}"{url2pathname(urlsplit(origin["url"]).path)}[{extra}]"'
    return f'pip install ".[{extra}]" in the sched-gpu checkout'

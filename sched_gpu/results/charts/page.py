"""The Gantt chart as one HTML page that needs no network."""

import json
from pathlib import Path

from sched_gpu.files.paths import write_text
from sched_gpu.results.charts.bars import Bars, as_json

HERE = Path(__file__).parent


def write_page(bars: Bars, path: Path) -> None:
    scripts = (HERE / "scripts" / f"{name}.js" for name in ("axis", "painter", "gantt"))
    page = (HERE / "page.html").read_text(encoding="utf-8")
    page = page.replace("@SCRIPTS@", "\n".join(each.read_text(encoding="utf-8") for each in scripts))
    text = json.dumps(as_json(bars), separators=(",", ":")).replace("<", "\\u003c")  # No name may close the script.
    write_text(path, page.replace("@DATA@", text))

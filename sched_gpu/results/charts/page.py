"""The Gantt chart as one HTML page that needs no network."""

import json
from pathlib import Path

import numpy as np

from sched_gpu.files.paths import write_text
from sched_gpu.results.charts.bars import Bars


def write_page(bars: Bars, path: Path) -> None:
    """Write the page. Its bars are sorted by machine and then by time, which its binary searches rely on."""
    order = np.lexsort((bars.end, bars.start, bars.machine))
    data = {
        key: value[order[: value.size]].tolist() if isinstance(value, np.ndarray) else value
        for key, value in bars._asdict().items()
    }
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")  # so that no name can close the script
    write_text(path, Path(__file__).with_suffix(".html").read_text(encoding="utf-8").replace("@DATA@", text))

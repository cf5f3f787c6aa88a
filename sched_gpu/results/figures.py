"""What all charts share. They use no pyplot, and so no global state and no screen."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure

from sched_gpu.sheets.files import replacing
from sched_gpu.sheets.writing import printable

log = logging.getLogger("sched_gpu")

WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC", "Arial Unicode MS")


class Chart(Figure):
    def _repr_png_(self) -> bytes:
        """For a notebook in which pyplot has not set up the display of figures."""
        self.savefig(image := io.BytesIO(), format="png", dpi=100)
        return image.getvalue()


@cache
def _fonts() -> list[str]:
    return ["DejaVu Sans", *sorted(set(WIDE_FONTS) & set(font_manager.get_font_names()))]


@contextmanager
def styled() -> Iterator[None]:
    """Text stays text: no formulas, and selectable in an SVG."""
    text = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "font.size": 9}
    with rc_context(text | {"font.family": _fonts(), "axes.spines.top": False, "axes.spines.right": False}):  # type: ignore[arg-type]
        yield


def short(text: str, most: int) -> str:
    return printable(text if len(text) <= most else f"{text[: most - 6]}…{text[-5:]}")


def save_chart(chart: Chart, path: Path, **options: Any) -> None:
    with styled(), replacing(path) as temporary, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        chart.savefig(temporary, format=path.suffix[1:].lower(), dpi=150, **options)
    if path.suffix.lower() != ".svg" and any("Glyph" in str(warning.message) for warning in caught):
        log.warning("No installed font has all the letters of the names. SVG and HTML charts use the browser's fonts.")

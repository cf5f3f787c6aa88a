"""What all charts share. They use no pyplot, and so no global state and no screen."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from sched_gpu.files.paths import replacing
from sched_gpu.files.writing import printable
from sched_gpu.results.charts.fonts import fonts_for

log = logging.getLogger("sched_gpu")


class Chart(Figure):
    names = ""  # the user's, for the choice of fonts

    def _repr_png_(self) -> bytes:
        """The picture, for a notebook in which pyplot has not set up the display of figures."""
        self.savefig(image := io.BytesIO(), format="png", dpi=100)
        return image.getvalue()


@contextmanager
def styled(names: str) -> Iterator[None]:
    """A context with the charts' style. Text is never read as a formula, and the fonts have the letters of `names`."""
    text = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "font.size": 9}
    with rc_context(text | {"font.family": fonts_for(names), "axes.spines.top": False, "axes.spines.right": False}):  # type: ignore[arg-type]
        yield


def short(text: str, most: int) -> str:
    return printable(text if len(text) <= most else f"{text[: most - 6]}…{text[-5:]}")


def save_chart(chart: Chart, path: Path, **options: Any) -> None:
    with styled(chart.names), replacing(path) as temporary, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        chart.savefig(temporary, format=path.suffix[1:].lower(), dpi=150, **options)
    if path.suffix.lower() != ".svg" and any("Glyph" in str(warning.message) for warning in caught):
        log.warning("No installed font has all the letters of the names. SVG and HTML charts use the browser's fonts.")

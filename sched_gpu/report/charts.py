"""A result's charts, in the format that a file's extension names. Matplotlib is loaded only for a picture."""

from typing import TYPE_CHECKING

from sched_gpu.files import Location, writable
from sched_gpu.model.result import Result
from sched_gpu.report.bars import bars_of
from sched_gpu.report.page import write_page
from sched_gpu.report.result_file import PAGES, PICTURES

if TYPE_CHECKING:
    from sched_gpu.report.figures import Chart


def chart_of(result: Result, convergence: bool) -> "Chart":
    from sched_gpu.report.convergence import convergence_chart
    from sched_gpu.report.figures import styled
    from sched_gpu.report.gantt import gantt

    with styled():
        return convergence_chart(result) if convergence else gantt(bars_of(result))


def draw_to(result: Result, location: Location, convergence: bool = False) -> None:
    path = writable(location, PICTURES if convergence else PICTURES + PAGES)
    if path.suffix.lower() in PAGES:
        write_page(bars_of(result), path)
    else:
        from sched_gpu.report.figures import save_chart

        save_chart(chart_of(result, convergence), path)

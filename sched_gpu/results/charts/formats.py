"""A result's charts, in the format that a file's extension names. Matplotlib is loaded only for a picture."""

from typing import TYPE_CHECKING

from sched_gpu.files.paths import Location, writable
from sched_gpu.model.shop import core
from sched_gpu.results.charts.bars import bars_of
from sched_gpu.results.charts.page import write_page
from sched_gpu.results.charts.view import View
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of
from sched_gpu.results.writing import PAGES, PICTURES

if TYPE_CHECKING:
    from sched_gpu.results.charts.figures import Chart


def chart_of(result: Solution, convergence: bool, view: View) -> "Chart":
    from sched_gpu.results.charts.convergence import convergence_chart
    from sched_gpu.results.charts.figures import styled
    from sched_gpu.results.charts.gantt import gantt

    shop = result.shop
    texts = [
        title_of(result),
        *(shop.job_names or ()),
        *(shop.machine_names or ()),
        *core(shop).resource_names(),
        *(core(shop).operation_names() or ()),
    ]
    with styled(names := "".join(texts)):
        chart = convergence_chart(result) if convergence else gantt(bars_of(result, view))
    chart.names = names
    return chart


def draw_to(result: Solution, location: Location, convergence: bool = False, view: View = View()) -> None:  # noqa: B008
    path = writable(location, PICTURES if convergence else PICTURES + PAGES)
    if path.suffix.lower() in PAGES:
        write_page(bars_of(result, view), path)
    else:
        from sched_gpu.results.charts.figures import save_chart

        save_chart(chart_of(result, convergence, view), path)

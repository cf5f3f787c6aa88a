"""The chart of a front, with a panel for each pair of objectives."""

from itertools import combinations

from matplotlib.ticker import MaxNLocator

from sched_gpu.model.shop import core
from sched_gpu.results.charts.figures import Chart, short, styled
from sched_gpu.results.fronts.summary import Outline

NUMBERED = 25  # Up to so many points have their numbers beside them.
COLOUR = "#0072b2"


def front_chart(front: Outline) -> Chart:
    """With two objectives, a staircase borders what the points dominate."""
    count, name = len(front.objectives), front.results[0].shop.name or "Shop"
    with styled(name):
        chart = Chart((4.5 + 2.3 * (count - 1), 2.2 + 2.3 * (count - 1)), layout="constrained")
        for across, up in combinations(range(count), 2):
            axes = chart.add_subplot(count - 1, count - 1, (up - 1) * (count - 1) + across + 1)
            x, y = front.points[:, across], front.points[:, up]
            axes.plot(
                x, y, "o-" if count == 2 else "o", drawstyle="steps-post", color=COLOUR, markersize=4, linewidth=0.8
            )
            for place in dict.fromkeys(zip(x, y)) if len(x) <= NUMBERED else ():
                numbers = ", ".join(str(k) for k, each in enumerate(zip(x, y), 1) if each == place)
                axes.annotate(numbers, place, xytext=(4, 4), textcoords="offset points", fontsize=8)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(6, integer=front.points.dtype.kind == "i"))
            axes.set(xlabel=front.objectives[across], ylabel=front.objectives[up])
            axes.ticklabel_format(useOffset=False, style="plain")
            axes.grid(color="#d0d0d0", linewidth=0.6)
            axes.margins(0.08)
        size = front.size.partition(":")[0] + ")" * front.exact
        chart.suptitle(f"{short(name, 30)}: {size}, hypervolume {front.hypervolume:.6g}", x=0.01, ha="left")
        if caveats := core(front.results[0].shop).provenance.caveats:
            chart.supxlabel("\n".join(short(each, 90) for each in caveats[:4]), fontsize=8, parse_math=False)
    chart.names = name
    return chart

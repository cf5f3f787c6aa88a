"""A run's best value over time."""

from sched_gpu.results.charts.figures import Chart, short
from sched_gpu.results.solution import Solution
from sched_gpu.results.summary import title_of


def convergence_chart(result: Solution) -> Chart:
    chart = Chart((8, 4.5), layout="constrained")
    axes = chart.subplots()
    points = [(seconds, value) for seconds, _, value in result.history] + [(result.seconds, result.value)]
    axes.step(*zip(*points), where="post", marker=".", label=f"{short(result.algorithm, 20)}, seed {result.seed}")
    if result.best_known:
        axes.axhline(result.best_known, color="#228833", linestyle="--", label="best known")
    else:
        axes.axhline(result.lower_bound, color="#777777", linestyle=":", label="lower bound")
    axes.set(xlabel="seconds", ylabel=result.objective, xlim=(0, None))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.set_title(short(title_of(result), 100), loc="left")
    axes.grid(color="#d0d0d0", linewidth=0.6)
    axes.legend(frameon=False)
    return chart

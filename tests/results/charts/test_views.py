"""A Gantt chart shows a range, leaves out closed time, and keeps its labels apart."""

from itertools import combinations

import pytest
from helpers import planned, plant
from matplotlib.backends.backend_agg import FigureCanvasAgg
from week import BEGIN, WEEK

from sched_gpu import FlexibleShop, InputError, read, reschedule

SHOP = FlexibleShop(
    [[{0: 600}], [{0: 60}], [{1: 30}]], begin=BEGIN, shifts="Mon,Wed 06:00-14:00", job_names=list("ABC")
)


def texts_of(chart):
    axes = chart.axes[0]
    return [each.get_text() for each in axes.texts], [each.get_text() for each in axes.get_xticklabels()]


def test_closed_time_takes_no_room():
    plan = planned(SHOP)
    assert plan.plot().axes[0].get_xlim()[1] == pytest.approx(3060, rel=0.01)
    chart = plan.plot(skip_closed=True)
    assert chart.axes[0].get_xlim()[1] == pytest.approx(660, rel=0.01)
    marks = dict(zip(chart.axes[0].get_xticks(), texts_of(chart)[1]))
    assert marks[480] == "06:00\nWed 2027-03-24"


def test_a_range_of_dates(cli):
    plan = planned(SHOP)
    chart = plan.plot(since="2027-03-22", until="2027-03-22")
    assert chart.axes[0].get_xlim() == pytest.approx((0, 1080), rel=0.01) and sorted(texts_of(chart)[0]) == ["A", "C"]
    with pytest.raises(InputError, match="the range of the chart: it begins after the plan ends, at 2027-03-24 09:00"):
        plan.plot(since="2027-04-01")
    plan.save("plan.xlsx")
    assert cli("plot plan.xlsx -o a.html -o a.svg --from 2027-03-24 --to 3000 --skip-closed").status == 0


def week():
    plan = planned(read(WEEK / "export.xlsx", begin=BEGIN), objective="tardiness")
    return reschedule(plan, at=1440, bookings=WEEK / "bookings.csv", time_limit=0, backend="cpu")


def orders(count):
    shop = plant(count, 8).replace(begin=BEGIN, shifts="Mon-Fri 06:00-22:00", breaks=None)
    return planned(shop.replace(job_names=[f"WWW-{'M' * (job % 9)}{job}" for job in range(count)]))


@pytest.mark.parametrize("make", [lambda: orders(5), week, lambda: orders(1000)], ids=["5", "60", "1000"])
def test_no_label_runs_into_another(make):
    plan = make()
    for view in ({"resources": True}, {"skip_closed": True}, {"skip_closed": True, "until": plan.makespan // 9}):
        chart = plan.plot(**view)
        FigureCanvasAgg(chart).draw()
        axes = chart.axes[0]
        labels = [*axes.texts, *axes.get_xticklabels(), *axes.get_yticklabels(), axes.xaxis.label, axes._left_title]
        labels += [text for legend in chart.legends for text in legend.get_texts()]
        boxes = [
            (each.get_text(), each.get_window_extent()) for each in labels if each.get_visible() and each.get_text()
        ]
        assert len(boxes) > 15 and [(a[0], b[0]) for a, b in combinations(boxes, 2) if a[1].overlaps(b[1])] == []

"""How `auto` chooses the width of its beam."""

import pytest
from helpers import (
    on_plain_kernels,
)

from sched_gpu import read, solve
from sched_gpu.flow.algorithms.beam_start import Timing, affordable_width


def no_polish(width):
    return 0


def test_the_pilot_tells_fixed_cost_from_cost_per_node():
    def pilots(fixed, node, widths):
        return [Timing(width, max(fixed, node * width), node * width, 0) for width in widths]

    # Launches cost the host 50 ms a round. Taken for a cost of each node, that would allow a width of 2,560.
    assert affordable_width(pilots(0.05, 1e-5, [16, 128]), no_polish, 1, 10**6) == pytest.approx(100_000, rel=0.2)
    assert affordable_width(pilots(0.05, 0, [16, 128]), no_polish, 1, 10**6) == 10**6
    assert affordable_width(pilots(0, 1e-3, [1, 8, 64]), no_polish, 1, 10**6) == pytest.approx(1000, rel=0.05)


@on_plain_kernels
@pytest.mark.parametrize(("population", "width"), [(2, 50), (20, 640)])
def test_a_width_chosen_by_time_repeats_the_beam(population, width, monkeypatch):
    """The first pilot promises too much. The second takes that back, down to four times its own width."""
    promises = iter([1000, 50])
    monkeypatch.setattr("sched_gpu.flow.algorithms.beam_start.affordable_width", lambda *_: next(promises))
    shop, options = read("ta051"), {"backend": "cpu", "iterations": 1}
    first = solve(shop, parameters={"width": -1, "population": population}, **options)
    again = solve(shop, parameters=first.parameters, **options)
    assert (first.parameters["width"], first.operations) == (width, again.operations)

"""When `auto` anneals a plant in windows, and when as a whole."""

import pytest
from helpers import on_plant_kernels, plant

from sched_gpu import solve

pytestmark = on_plant_kernels


def window_of(jobs, fields=("due", "setups"), objective="tardiness", **budget):
    """Each job has five operations. The first schedule meets the target, so no run waits for its time limit."""
    result = solve(plant(jobs, 5, fields), objective=objective, backend="cpu", target=10**12, **budget)
    return result.parameters["window"]


@pytest.mark.parametrize(
    ("jobs", "seconds", "window"), [(150, 0.5, 400), (150, 10, 0), (300, 10, 400), (300, 60, 0), (400, 3600, 400)]
)
def test_a_plant_of_few_windows_is_annealed_whole_if_the_time_is_ample(jobs, seconds, window):
    assert window_of(jobs, time_limit=seconds) == window


def test_iterations_flow_time_and_resources_keep_their_windows():
    assert window_of(150, iterations=1000) == 400
    assert window_of(150, objective="flowtime", time_limit=60) == 400
    assert window_of(150, ("due", "resources"), time_limit=60) == 400

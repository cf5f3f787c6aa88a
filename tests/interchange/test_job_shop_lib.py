"""Against the real job_shop_lib."""

import pytest
from helpers import flexible_shop, planned

from sched_gpu import CheckError, FlexibleShop, FlowShop, InputError, from_job_shop_lib, to_job_shop_lib

job_shop_lib = pytest.importorskip("job_shop_lib")
SHOP = FlexibleShop([[{0: 3}, {0: 2, 1: 2}], [{1: 4}, {0: 1}]], release=[0, 2], due=[None, 6], name="cell")


def test_a_shop_and_its_schedule_go_there_and_back():
    ours = planned(SHOP)
    theirs = to_job_shop_lib(ours)
    assert (theirs.is_complete(), theirs.makespan(), theirs.instance.name) == (True, ours.value, "cell")
    again = from_job_shop_lib(theirs, "tardiness")
    assert (again.operations, again.values, again.shop.routes) == (ours.operations, ours.values, SHOP.routes)
    assert (again.shop.release.tolist(), again.shop.due.tolist()) == ([0, 2], [float("inf"), 6])


def test_a_schedule_of_its_own_solver_passes_our_checker_and_is_recognised():
    from job_shop_lib.benchmarking import load_benchmark_instance
    from job_shop_lib.dispatching.rules import DispatchingRuleSolver

    schedule = DispatchingRuleSolver().solve(load_benchmark_instance("ft06"))
    result = from_job_shop_lib(schedule)
    assert (result.value, result.best_known) == (schedule.makespan(), 55)


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (FlowShop([[1, 2]]), "a flow shop's one order"),
        (flexible_shop(), "times that differ among an operation's machines; ready; transport"),
        (SHOP.replace(weight=[1, 2]), "weight"),
        (SHOP.replace(after=[[], [0]]), "after"),
    ],
)
def test_what_it_cannot_say_is_refused_by_name(shop, message):
    with pytest.raises(InputError, match=f"job_shop_lib cannot say: {message}"):
        to_job_shop_lib(shop)


@pytest.mark.parametrize("field", ["deadline", "release_date", "due_date"])
def test_what_we_cannot_say_is_refused_by_name(field):
    jobs = [[job_shop_lib.Operation(0, 1, **{field: 9} if step == 1 else {}) for step in range(3)]]
    with pytest.raises(InputError, match=f"sched-gpu cannot say: (a )?{field}"):
        from_job_shop_lib(job_shop_lib.JobShopInstance(jobs))


def test_a_partial_or_wrong_schedule_does_not_pass():
    with pytest.raises(InputError, match="each of the 4 operations once, and has 0"):
        from_job_shop_lib(job_shop_lib.Schedule(to_job_shop_lib(SHOP)))
    schedule = to_job_shop_lib(planned(SHOP))
    schedule.schedule[1][0].start_time = 0
    with pytest.raises(CheckError):
        from_job_shop_lib(schedule)

"""Against the real PyJobShop: its solver and ours must agree on every shop that both can say."""

import sys

import numpy as np
import pytest
from flow_shops import by_enumeration, constrained_shop
from helpers import flexible_shop, planned
from plants import Simulation, tiny_plant

from sched_gpu import CheckError, FlexibleShop, FlowShop, InputError, from_pyjobshop, to_pyjobshop

pyjobshop = pytest.importorskip("pyjobshop")


def solved(data, **options):
    found = pyjobshop.solve(data, display=False, num_workers=1, **options)
    assert found.status == pyjobshop.SolveStatus.OPTIMAL
    return found


def with_work(given):
    """Operations of no length are left out, as the two libraries place them differently around breaks and setups."""
    routes = [[{k: time + 1 for k, time in step.items()} for step in route] for route in given["routes"]]
    return given | {"routes": routes}


@pytest.mark.parametrize(
    ("fields", "objective"),
    [
        ((), "makespan"),
        (("no_wait", "release"), "tardiness"),
        (("blocking",), "late-jobs"),
        (("blocking", "no_wait", "setups"), "makespan"),
        (("no_idle",), "flowtime"),
        (("mixed", "release"), "max-tardiness"),
    ],
)
def test_a_flow_shop_has_the_same_optimum_there_and_comes_back(fields, objective):
    shop = constrained_shop(4, fields, machines=3, seed=1)
    shop = shop.replace(times=shop.times + 1)
    data, best = to_pyjobshop(shop, objective), by_enumeration(shop, objective)[0]
    result = from_pyjobshop(data, found := solved(data))
    assert (found.objective, result.value, result.objective, result.shop.problem) == (
        best,
        best,
        objective,
        shop.problem,
    )
    assert to_pyjobshop(result.shop, objective) == data
    assert to_pyjobshop(result).tasks == found.best.tasks


def test_factories():
    shop = FlowShop([[3, 6], [5, 2], [1, 2], [4, 4]], factories=2, setups=np.ones((4, 4)))
    result = from_pyjobshop(data := to_pyjobshop(shop), solved(data))
    assert (result.value, result.shop.factories, to_pyjobshop(result.shop)) == (12, 2, data)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("fields", "objective"),
    [
        (("release", "ready", "waits", "counts"), "makespan"),
        (("due", "weight", "after", "setups", "ready"), "tardiness"),
        (("due", "breaks", "ready"), "max-tardiness"),
        (("after", "breaks"), "flowtime"),
    ],
)
def test_a_plant_has_the_same_optimum_there_and_comes_back(fields, objective, seed):
    given = with_work(tiny_plant(fields, seed))
    data, best = to_pyjobshop(shop := FlexibleShop(**given), objective), Simulation(given).optima()[objective][0]
    result = from_pyjobshop(data, found := solved(data))
    assert (found.objective, result.value) == (best, best)
    assert to_pyjobshop(result.shop, objective) == data
    ours = planned(shop, objective=objective)
    assert to_pyjobshop(ours).objective == ours.value
    assert from_pyjobshop(data, to_pyjobshop(ours)).operations == ours.operations
    assert solved(data, initial_solution=to_pyjobshop(ours)).objective == best


def test_transport_carries_over_where_it_depends_on_no_choice():
    shop = FlexibleShop([[{0: 3}, {1: 2}]], transport=[[0, 7], [1, 0]], job_names=["A"], machine_names=["Saw", "Mill"])
    again = from_pyjobshop(to_pyjobshop(shop))
    assert (planned(again).value, again.job_names, again.machine_names) == (12, shop.job_names, shop.machine_names)


@pytest.mark.parametrize(
    ("shop", "objective", "message"),
    [
        (flexible_shop(), "makespan", "transport times that depend on the choice of machines"),
        (flexible_shop(delays=False), "max-workload", "the objective max-workload"),
        (FlowShop([[1.5]]), "makespan", "times with decimals"),
        (FlowShop([[1]], initial_setups=[2]), "makespan", "initial_setups"),
        (FlowShop([[1]], weight=[0.5], due=[1]), "tardiness", "weights with decimals"),
        (FlexibleShop([[{0: 1}]], shifts="Mon 06:00-14:00", begin="2027-01-11"), "makespan", "shifts"),
        (FlexibleShop([[{0: 1}]] * 2, setups=[[0, 1], [1, 0]], breaks=[[[1, 2]]]), "makespan", "setups that pause"),
    ],
)
def test_what_pyjobshop_cannot_say_is_refused_by_name(shop, objective, message):
    with pytest.raises(InputError, match=f"PyJobShop cannot say: {message}"):
        to_pyjobshop(shop, objective)


def job_shop(job=(), task=(), machine=()):
    """Two jobs that visit two machines in opposite orders. The arguments are for the first job, task and machine."""
    model, tasks = pyjobshop.Model(), []
    machines = [model.add_machine(**dict(machine)), model.add_machine()]
    for route in (machines, machines[::-1]):
        own = model.add_job(**{} if tasks else dict(job))
        for each in route:
            tasks.append(model.add_task(own, **dict(task) if len(tasks) == 1 else {}))
            model.add_mode(tasks[-1], each, 3)
        model.add_end_before_start(*tasks[-2:])
    return model, tasks, machines


@pytest.mark.parametrize(
    ("arguments", "change", "message"),
    [
        ({"job": {"deadline": 50}}, None, "a job's deadline"),
        ({"task": {"latest_start": 50}}, None, "a task's latest_start"),
        ({"task": {"earliest_start": 5}}, None, "an earliest_start of its own"),
        ({"task": {"optional": True}}, None, "a task's optional"),
        ({"task": {"allow_idle": True}}, None, "allow_idle outside a flow shop"),
        ({"machine": {"breaks": [(2, 4)]}}, None, "tasks without allow_breaks"),
        ({"machine": {"no_idle": True}}, None, "same_sequence, .* no_idle other than in a flow shop"),
        ({}, lambda m, t, k: m.add_renewable(2), "renewable resources"),
        ({}, lambda m, t, k: m.add_start_before_start(t[0], t[2]), "start_before_start"),
        ({}, lambda m, t, k: m.add_consecutive(t[0], t[3]), "consecutive"),
        ({}, lambda m, t, k: m.add_end_before_start(t[0], t[3]), "precedence between jobs other than"),
        ({}, lambda m, t, k: m.add_end_before_start(t[1], t[2], 4), "a delay or end_at_start other than"),
        ({}, lambda m, t, k: m.add_mode(t[0], k[0], 5), "two modes of a task on one machine"),
        ({}, lambda m, t, k: m.add_mode(t[0], k, 5), "a mode without exactly one machine"),
        ({}, lambda m, t, k: m.add_mode(m.add_task(), k[0], 5), "a task without a job"),
        ({}, lambda m, t, k: m.add_mode(m.add_task(m.jobs[0]), k[0], 5), "a job whose tasks are not one chain"),
        ({}, lambda m, t, k: m.set_objective(1, weight_total_flow_time=1), "an objective of weight_makespan and"),
        ({"job": {"weight": 2}}, lambda m, t, k: m.set_objective(weight_total_flow_time=1), "flowtime with weights"),
    ],
)
def test_what_we_cannot_say_is_refused_by_name(arguments, change, message):
    model, *parts = job_shop(**arguments)
    if change:
        change(model, *parts)
    with pytest.raises(InputError, match=f"sched-gpu cannot say: {message}"):
        from_pyjobshop(model)


def test_machines_that_need_not_keep_one_order_make_no_flow_shop():
    data = to_pyjobshop(FlowShop([[1, 2, 3], [3, 2, 1]], no_wait=[[0, 1]]))
    data.constraints.same_sequence.pop()
    with pytest.raises(InputError, match="where jobs may overtake"):
        from_pyjobshop(data)


def test_a_wrong_solution_does_not_pass():
    model = job_shop()[0]
    solution = solved(model.data()).best
    solution.tasks[1].start -= 1
    solution.tasks[1].end -= 1
    with pytest.raises(CheckError):
        from_pyjobshop(model, solution)
    with pytest.raises(InputError, match="the solution has 0 tasks"):
        from_pyjobshop(model, pyjobshop.Solution(model.data(), []))


def test_a_missing_library_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyjobshop", None)
    with pytest.raises(InputError, match=r"pip install .*\[interchange\]"):
        to_pyjobshop(FlowShop([[1]]))

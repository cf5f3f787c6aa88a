"""The flow shop kernels against enumeration, on both back ends."""

import numpy as np
import pytest
from helpers import (
    MACHINES,
    VARIANTS,
    by_enumeration,
    each_flow_problem,
    flow_shop,
    moved,
    on_plain_kernels,
    permutations,
    reference,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from sched_gpu import FlowShop, best_insertions, evaluate
from sched_gpu.engine.language.team import TILE
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.operators.tables import LARGE_BATCH, FlowTables
from sched_gpu.flow.search.iterated_greedy.host import IteratedGreedy
from sched_gpu.model.shop import core
from sched_gpu.solving.backends import open_backend


def agrees(shop, backend, objective="makespan", rows=3):
    orders = permutations(rows, shop.jobs)
    assert evaluate(shop, orders, backend, objective=objective).tolist() == reference(shop, orders, objective).tolist()
    values, positions = best_insertions(shop, orders[:1], backend, objective=objective)
    origins = range(shop.jobs) if shop.jobs < 70 else (0, 31, 32, shop.jobs // 2, shop.jobs - 1)
    for origin in origins:
        assert (values[0, origin], positions[0, origin]) == by_enumeration(shop, orders[0], origin, objective)


@each_flow_problem
def test_any_small_shop(backend, variant, objective):
    @settings(max_examples=25)
    @given(
        st.integers(2, 7).flatmap(lambda n: arrays(int, (n, MACHINES), elements=st.integers(0, 9))), st.integers(1, 15)
    )
    def run(times, bits):
        links = {"no_wait": [bool(bits >> k & 1) for k in range(MACHINES - 1)]}
        agrees(FlowShop(times, **links if variant == "no-wait" else VARIANTS[variant]), backend, objective)

    run()


@each_flow_problem
@pytest.mark.parametrize("jobs", [31, 32, 33, 64, 65])
def test_jobs_around_the_lanes(backend, variant, objective, jobs):
    agrees(flow_shop(jobs, variant), backend, objective)


@on_plain_kernels
@pytest.mark.parametrize(
    ("jobs", "rows"), [(9, 31), (9, 32), (9, 33), (9, 64), (9, 65), (9, 1025), (TILE, 3), (TILE + 1, 3)]
)
def test_batches_around_lanes_blocks_and_tiles(backend, jobs, rows):
    agrees(flow_shop(jobs), backend, rows=rows)


@pytest.mark.slow
@on_plain_kernels
@pytest.mark.parametrize(("jobs", "machines"), [(6, 1), (6, 8), (6, 9), (6, 32), (6, 33), (6, 65), (800, 60)])
def test_machines_around_chunks_registers_and_shared_memory(backend, jobs, machines):
    agrees(flow_shop(jobs, machines=machines), backend)


@pytest.mark.parametrize("variant", ["no-wait", "no-idle"])
def test_variants_on_more_machines_than_lanes(backend, variant):
    shop = flow_shop(7, "no-idle", machines=37)
    agrees(shop if variant == "no-idle" else shop.replace(no_idle=False, no_wait="2-5,30-35,36-37"), backend)


@pytest.mark.slow
@on_plain_kernels
@pytest.mark.parametrize(
    ("makespan", "bits"), [(2**16 - 2, 16), (2**16 - 1, 32), (2**16, 32), (2**31 - 2, 32), (2**31, 64), (2**45, 64)]
)
def test_values_around_each_lane_width(backend, makespan, bits):
    times = np.zeros((4, MACHINES), int)
    times[:, 2] = [makespan - 6, 1, 2, 3]
    assert dict(FlowTables(open_backend("cpu"), core(FlowShop(times)), "makespan").constants)["BITS"] == bits
    agrees(FlowShop(times), backend)
    agrees(flow_shop(33, longest=makespan // 20), backend)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_large_batch_takes_the_unrolled_kernel(variant):
    shop = flow_shop(50, variant, machines=11)
    orders = permutations(LARGE_BATCH // shop.operations + 1, shop.jobs)
    assert np.array_equal(evaluate(shop, orders, "cpu", 2), reference(shop, orders))
    assert np.array_equal(
        np.array(best_insertions(shop, orders, "cpu"))[:, :9], best_insertions(shop, orders[:9], "cpu")
    )


@each_flow_problem
@pytest.mark.parametrize(("size", "swap"), [(1, False), (2, False), (1, True), (2, True)])
def test_best_insertion_and_swap_of_jobs_and_pairs(device, variant, objective, size, swap):
    shop, (order,) = flow_shop(35, variant), permutations(1, 35).tolist()
    places = [(a, b) for a in range(36 - size) for b in range(36 - size) if not swap or a + size <= b]

    def swapped(a, b):
        return order[:a] + order[b : b + size] + order[a + size : b] + order[a : a + size] + order[b + size :]

    best = reference(shop, [swapped(a, b) if swap else moved(order, a, b, size) for a, b in places], objective).min()
    ops, orders = FlowOperators(device, core(shop), objective), device.to_device([order], np.int32)
    values = ops.evaluate(orders)
    ops.make_best_move(orders, values, device.xp.ones(1, dtype=bool), size, swap)
    assert int(values[0]) == best == reference(shop, device.to_host(orders), objective)[0]


@each_flow_problem
def test_descent_ends_in_a_local_optimum(device, variant, objective):
    shop = flow_shop(40, variant)
    ops = FlowOperators(device, core(shop), objective)
    chains = ops.chains(orders := ops.random(2), ops.evaluate(orders))
    ops.shared(IteratedGreedy).advance(chains, range(1), removals=2, temperature=0)
    for order, value in zip(device.to_host(chains.best), device.to_host(chains.best_values)):
        assert value == reference(shop, [order], objective)[0]
        assert value <= min(by_enumeration(shop, order, origin, objective)[0] for origin in range(shop.jobs))


@pytest.mark.parametrize("variant", [pytest.param(v, marks=pytest.mark.xdist_group(f"{v}-makespan")) for v in VARIANTS])
def test_a_permutation_to_a_lane_rates_insertions_as_a_job_to_a_lane_does(backend, variant, monkeypatch):
    for jobs, rows, longest in ((2, 1, 3), (9, 33, 3), (35, 70, 99)):
        shop, orders, found = flow_shop(jobs, variant, longest=longest), permutations(rows, jobs), []
        for batched in (True, False):
            monkeypatch.setattr(FlowOperators, "_suits_batched", lambda *_, batched=batched: batched)
            found.append(np.array(best_insertions(shop, orders, backend)).tolist())
        assert found[0] == found[1]


@pytest.mark.parametrize("longest", [255, 256, 2**16 - 1, 2**16])
def test_times_around_each_width_that_is_transposed(longest):
    for jobs, machines, other in ((3, 17, 0), (300, 33, 0), (3, 17, 2**31)):
        times = flow_shop(jobs, machines=machines, longest=longest).times.copy()
        times[0, -1], times[1, 0] = longest, other * (longest == 2**16)
        shop, orders = FlowShop(times), permutations(33, jobs)
        assert np.array_equal(evaluate(shop, orders, "cpu"), reference(shop, orders))

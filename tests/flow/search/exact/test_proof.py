"""Branch and bound against enumeration. A false "optimal" is the worst fault, so it gets no good cutoff to lean on."""

from itertools import permutations

import numpy as np
import pytest
from helpers import BASIC_OBJECTIVES, each_flow_problem, exact_search, flow_shop, hard_shop, on_plain_kernels, reference

from sched_gpu import FlowShop, read, solve
from sched_gpu.flow.search.exact import proof


def least(shop, objective):
    return int(reference(shop, list(permutations(range(shop.jobs))), objective).min())


def assert_exact(shop, objective, backend="cpu"):
    best = least(shop, objective)
    found = [exact_search(proof, shop, objective, cutoff, backend).value for cutoff in (2 * best + 1, best + 1, best)]
    assert found == [best] * 3


@each_flow_problem
def test_it_finds_the_optimum_below_any_cutoff(variant, objective):
    for seed in range(60):
        assert_exact(flow_shop(1 + seed % 8, variant, 5 + seed % 3 * 14, seed, (2, 9, 99)[seed // 8 % 3]), objective)


@pytest.mark.parametrize("objective", BASIC_OBJECTIVES)
def test_every_layout_of_no_wait_groups(objective):
    for seed in range(32):
        links = [bool(seed >> k & 1) for k in range(5)]
        assert_exact(flow_shop(7, machines=6, seed=seed).replace(no_wait=links), objective)


@pytest.mark.slow
@pytest.mark.parametrize("objective", BASIC_OBJECTIVES)
def test_times_that_need_64_bits(objective):
    for seed in range(4):
        assert_exact(flow_shop(7, seed=seed, longest=10**11), objective)


@each_flow_problem
def test_subtrees_that_pause_lose_no_branch_on_either_back_end(gpu, variant, objective, monkeypatch):
    monkeypatch.setattr(proof, "INSTRUCTIONS", 0)
    shop = hard_shop(8, variant)
    cpu, other = (exact_search(proof, shop, objective, 10**5, backend) for backend in ("cpu", gpu))
    assert cpu.iterations == other.iterations > 2 and cpu.best.tolist() == other.best.tolist()
    assert cpu.value == least(shop, objective)


@each_flow_problem
def test_auto_proves_a_small_shop(variant, objective):
    shop = hard_shop(9, variant)
    result = solve(shop, objective=objective, time_limit=60, backend="cpu")
    assert (result.value, result.optimal, result.stop_reason) == (least(shop, objective), True, "lower bound")


@on_plain_kernels
def test_taillards_smallest_are_proved_at_their_published_optima():
    for number in range(1, 17):
        result = solve(read(f"ta{number}"), iterations=200, parameters={"proof": 10_000}, backend="cpu")
        assert result.optimal and result.gap == 0


@on_plain_kernels
def test_a_proof_that_gives_up_claims_nothing():
    result = solve(read("ta021"), iterations=1, parameters={"proof": 3}, backend="cpu")
    assert not result.optimal and result.lower_bound < 2297 and result.parameters["proof"] == 3


@on_plain_kernels
def test_none_is_tried_without_a_chance():
    for shop in (read("ta021"), read("ta031"), FlowShop(np.ones((25, 5), int), no_wait="1-2")):
        assert solve(shop, iterations=200, target=10**6, backend="cpu").parameters["proof"] == 0


def test_a_large_table_is_built_in_rounds_that_a_proof_may_give_up_between():
    shop = hard_shop(16, "no-wait")
    early, whole = (solve(shop, iterations=1, parameters={"proof": count}, backend="cpu") for count in (1, 1000))
    assert whole.optimal and not early.optimal

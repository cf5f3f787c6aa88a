"""The building blocks that make new rows give valid ones, with their true values, alike on both back ends."""

import itertools

import numpy as np
import pytest
from helpers import flexible_shop, flow_shop, moved, on_flexible_kernels, on_plain_kernels
from row_shops import each_shop, on_host, values_of

from sched_gpu import FlexibleShop, FlowShop, InputError, crossover, evaluate, improve, random_rows, rebuild, schedules
from sched_gpu.cpu.device import CpuBackend

METHODS = ("auto", "insertion", "swap", "tabu", "annealing")
CPU = {"backend": "cpu"}


@each_shop()
@pytest.mark.parametrize("method", METHODS)
def test_improving_gives_true_values_and_leaves_the_given_rows_alone(shop, objective, method):
    rows = random_rows(shop, 8, **CPU)
    given, before = rows.copy(), values_of(shop, rows, objective)
    better, values = improve(shop, rows, method, objective=objective, **CPU)
    assert values.tolist() == values_of(shop, better, objective) and (rows == given).all()
    assert (values <= before).all()
    assert values.sum() < sum(before) or (method, objective) == ("swap", "max-workload")  # Swaps change no machine.
    assert [part.tolist() for part in improve(shop, rows, method, 0, objective=objective, **CPU)] == [
        given.tolist(),
        before,
    ]


@each_shop("plain", "factories", "all", "mixed")
def test_a_descent_in_a_flow_shop_ends_at_a_local_optimum(shop, objective):
    def swapped(row, a, b):
        return [row[{a: b, b: a}.get(k, k)] for k in range(len(row))]

    for method, neighbour in (("insertion", moved), ("swap", swapped)):
        rows, values = improve(shop, random_rows(shop, 3, **CPU), method, objective=objective, **CPU)
        for row, value in zip(rows.tolist(), values):
            around = [neighbour(row, a, b) for a, b in itertools.permutations(range(len(row)), 2)]
            assert evaluate(shop, around, objective=objective, **CPU).min() >= value


@on_flexible_kernels
def test_a_descent_in_a_flexible_shop_leaves_no_better_place_or_machine():
    shop = flexible_shop(4)
    steps, n = [step for route in shop.routes for step in route], shop.operations
    rows, values = improve(shop, random_rows(shop, 3, **CPU), "insertion", **CPU)
    for row, value in zip(rows.tolist(), values):
        around = []
        for (operation, origin), target in itertools.product(enumerate(np.argsort(row[:n], kind="stable")), range(n)):
            if row[min(origin, target) : max(origin, target) + 1].count(row[origin]) == 1:
                machines = [[*row[n : n + operation], k, *row[n + operation + 1 :]] for k in steps[operation]]
                around += [moved(row[:n], origin, target) + own for own in machines]
        assert evaluate(shop, around, **CPU).min() == value


@each_shop("plain", "factories")
def test_one_step_is_one_move(shop, objective):
    rows = random_rows(shop, 20, **CPU)
    assert set((improve(shop, rows, "swap", 1, **CPU)[0] != rows).sum(axis=1)) == {2}


@each_shop()
def test_rebuilding_by_counts_and_by_masks(shop, objective):
    rows, options = random_rows(shop, 6, **CPU), {"objective": objective, **CPU}
    items = shop.operations if isinstance(shop, FlexibleShop) else rows.shape[1]
    masks = [np.arange(width) % 3 < np.arange(6)[:, None] for width in (items, rows.shape[1])]
    for remove in (np.arange(6), *masks):
        rebuilt, values = rebuild(shop, rows, remove, **options)
        assert values.tolist() == values_of(shop, rebuilt, objective)
        assert (rebuilt[0] == rows[0]).all() and (rebuilt != rows).any()
    assert (rebuild(shop, rows, 1, **options)[1] <= values_of(shop, rows, objective)).all()


@each_shop("plain", "factories")
def test_a_removed_job_goes_to_its_best_place(shop, objective):
    rows = random_rows(shop, 5, **CPU)
    best = [
        min(values_of(shop, [moved(row, row.index(2), target) for target in range(len(row))], objective))
        for row in rows.tolist()
    ]
    assert rebuild(shop, rows, rows == 2, **CPU)[1].tolist() == best


@each_shop("plain", "factories", "flexible", "plant")
def test_children_are_valid_and_take_after_both_parents(shop, objective):
    mothers, fathers = (random_rows(shop, 40, seed, **CPU) for seed in (1, 2))
    children = crossover(shop, mothers, fathers, **CPU)
    assert evaluate(shop, children, objective=objective, **CPU).tolist() == values_of(shop, children, objective)
    assert ((children != mothers).any(axis=1) & (children != fathers).any(axis=1)).sum() > 10
    assert (crossover(shop, mothers, mothers, **CPU) == mothers).all()


def everything(shop, objective, seed=5, steps=12, **where):
    options = {"seed": seed, "objective": objective, **where}
    rows = random_rows(shop, 3, **options)
    found = [rows, crossover(shop, rows, rows[::-1], **options), *rebuild(shop, rows, 3, **options)]
    return found + [part for method in METHODS for part in improve(shop, rows, method, steps, **options)]


def listed(arrays):
    return [each.tolist() for each in arrays]


@each_shop("plain", "factories", "flexible")
def test_a_seed_decides_the_rows_whatever_the_threads_and_the_pauses(shop, objective, monkeypatch):
    expected = listed(everything(shop, objective, threads=1, **CPU))
    assert listed(everything(shop, objective, seed=6, threads=1, **CPU)) != expected
    monkeypatch.setattr(CpuBackend, "slice_instructions", 200)
    assert listed(everything(shop, objective, threads=2, **CPU)) == expected


@each_shop("plain", "factories", "all", "flexible", "plant")
def test_the_gpu_gives_the_same_rows_and_keeps_them(gpu, shop, objective):
    found = everything(shop, objective, steps=3, backend=gpu)
    assert listed(found) == listed(everything(shop, objective, steps=3, **CPU))
    found += [*schedules(shop, found[0], backend=gpu), evaluate(shop, found[0], gpu, objective=["makespan"], lengths=2)]
    assert all(hasattr(each, "__cuda_array_interface__") for each in found)
    assert all(isinstance(each, np.ndarray) for each in rebuild(shop, on_host(found[0]), 1, backend=gpu))


@each_shop("plain", "flexible")
def test_no_rows_and_a_single_operation(shop, objective):
    none = random_rows(shop, 0, **CPU)
    assert [len(each) for each in (*improve(shop, none, **CPU), *rebuild(shop, none, 2, **CPU))] == [0] * 4
    assert crossover(shop, none, none, **CPU).shape == none.shape
    lone = FlowShop([[1, 2, 3, 4, 5]]) if isinstance(shop, FlowShop) else FlexibleShop([[{0: 15}]], release=[0])
    rows = random_rows(lone, 1, **CPU)
    assert [improve(lone, rows, method, **CPU)[1][0] for method in METHODS] == [15] * 5
    assert rebuild(lone, rows, 1, **CPU)[1].tolist() == [15]


@on_plain_kernels
@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (random_rows, [-1], "count must be a whole number"),
        (random_rows, [1, 0.5], "the seed must be a whole number"),
        (improve, [[[0, 1, 2], [0, 0, 1]]], "row 1: not a permutation: job 0 appears 2 times"),
        (improve, [[[0, 1, 2]], "genetic"], "there is no method 'genetic'; choose from auto, insertion"),
        (improve, [[[0, 1, 2]], "tabu", -1], "steps must be a whole number"),
        (rebuild, [[[0, 1, 2]], 4], "remove: 4 is not between 0 and 3"),
        (rebuild, [[[0, 1, 2]] * 2, [1, -1]], "remove: -1 in row 1 is not between 0 and 3"),
        (rebuild, [[[0, 1, 2]], 0.5], "remove: expected whole numbers"),
        (rebuild, [[[0, 1, 2]], [[True, False]]], r"remove: a mask must have the shape \(1, 3\), not \(1, 2\)"),
        (rebuild, [[[0, 1, 2]], [[2, 0, 1]]], "remove: a mask must hold booleans"),
        (crossover, [[[0, 1, 2]], [[0, 1, 3]]], "fathers: row 0: job 3 is not between 0 and 2"),
        (crossover, [[[0, 1, 2]], [[0, 1, 2]] * 2], "there are 1 mothers, but 2 fathers"),
        (schedules, [[[0, 1, 2]], True], "fill_gaps is for flexible job shops"),
    ],
)
def test_bad_arguments_are_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(flow_shop(3), *arguments, **CPU)

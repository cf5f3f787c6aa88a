"""How `auto` begins: its first order, the width of its beam, its guides and its windows."""

import itertools

import pytest
from flow_shops import constrained_shop, on_kernels
from helpers import each_flow_problem, flow_shop, on_plain_kernels, permutations, reference

from sched_gpu import read, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.flow.search.beam.guide_weights import Guide
from sched_gpu.flow.search.beam.host import Beam
from sched_gpu.flow.search.beam.rounds import Timing, affordable_width
from sched_gpu.flow.search.construction import least_idle
from sched_gpu.model.shop import core
from sched_gpu.solving.backends import open_backend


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
    monkeypatch.setattr("sched_gpu.flow.search.beam.rounds.affordable_width", lambda *_: next(promises))
    shop, options = read("ta051"), {"backend": "cpu", "iterations": 1}
    first = solve(shop, parameters={"width": -1, "population": population}, **options)
    again = solve(shop, parameters=first.parameters, **options)
    assert (first.parameters["width"], first.operations) == (width, again.operations)


@on_plain_kernels
@pytest.mark.slow
def test_a_delay_in_a_pilot_does_not_narrow_the_wide_rounds(monkeypatch):
    """The clock counts the beam's nodes alone, and once a delay as long as a wide round."""
    now, run, shop = [0.0], CpuBackend.run, read("ta051")

    def width_after(delay, **given):
        delays = [delay]

        def charged(backend, launch, count, *arguments):
            run(backend, launch, count, *arguments)
            if launch.kernel.__name__ == "expand":
                now[0] += 1e-5 * count + (delays.pop() if delays else 0)

        with monkeypatch.context() as patch:
            patch.setattr(CpuBackend, "run", charged)
            patch.setattr("time.perf_counter", lambda: now[0])
            parameters = given or {"width": -1, "rounds": 2, "population": 20}
            return solve(shop, backend="cpu", time_limit=10, iterations=1, parameters=parameters)

    plain, delayed = width_after(0), width_after(0.7)
    assert (plain.parameters["trial_width"], delayed.parameters["trial_width"]) == (0, 80)
    assert delayed.parameters["width"] == pytest.approx(plain.parameters["width"], rel=0.2)
    again = solve(shop, backend="cpu", iterations=1, parameters=delayed.parameters)
    assert again.operations == delayed.operations and again.parameters == delayed.parameters
    replayed = width_after(0, **delayed.parameters)  # The real clock would decide how often the polish reports a gain.
    assert [value for *_, value in replayed.history] == [value for *_, value in delayed.history]


@on_plain_kernels
def test_a_wide_beam_solves_a_window_exactly_between_its_heads_and_tails(backend):
    shop, device = flow_shop(40), open_backend(backend, None, 2)
    for first, order in zip((0, 17, 35), permutations(3, 40)):
        inside = itertools.permutations(order[first : first + 5])
        best = reference(shop, [[*order[:first], *each, *order[first + 5 :]] for each in inside]).min()
        with device.active():
            beam, given = (
                Beam(core(shop).problem_for("makespan").operators(device, 0)),
                device.to_device(order, "int32"),
            )
            found, none = (
                device.to_host(
                    beam.search_window(given, range(first, first + 5), 200, Guide(cutoff, 0, fitted=True), 9)[0]
                )
                for cutoff in (int(best) + 1, int(best))
            )
        assert set(reference(shop, found)) == {best} and not len(none)


@on_plain_kernels
def test_the_fitted_guide_beats_the_plain_one_on_shops_that_it_has_not_seen():
    totals = {False: 0, True: 0}
    for seed, fitted in itertools.product(range(6), totals):
        shop = flow_shop(60, machines=20, seed=seed)
        problem = core(shop).problem_for("makespan")
        guide = Guide(
            solve(shop, algorithm="ig", iterations=300, backend="cpu").value, problem.lower_bound(), fitted=fitted
        )
        totals[fitted] += reference(shop, Beam(problem.operators(CpuBackend(1), 0)).search(30, guide, 30)[0]).min()
    assert totals[True] < totals[False]


@on_kernels("setups")
def test_many_chains_do_not_wait_for_neh_in_a_large_shop(gpu, monkeypatch):
    monkeypatch.setattr("sched_gpu.flow.search.auto.MANY_JOBS", 20)
    shop, options = (
        constrained_shop(20, ("setups", "initial_setups")),
        {"iterations": 0, "parameters": {"width": 1, "rounds": 0}},
    )
    neh = solve(shop, algorithm="neh", backend="cpu")
    few, cpu, on_gpu = (
        solve(shop, population=size, backend=backend, **options) for size, backend in ((8, "cpu"), (9, "cpu"), (9, gpu))
    )
    assert few.operations == neh.operations != cpu.operations == on_gpu.operations


@each_flow_problem
def test_a_very_large_shop_begins_with_the_nearest_jobs_on_both_back_ends(gpu, variant, objective, monkeypatch):
    monkeypatch.setattr(least_idle, "SLICE_WORK", 40_000)  # two slices
    shop, found = flow_shop(101, variant), []
    for device in (open_backend(name, None, 2) for name in ("cpu", gpu)):
        with device.active():
            order = device.to_device(range(101), "int32")
            least_idle.LeastIdle(core(shop).problem_for(objective).operators(device, 0)).arrange(order)
            found.append(device.to_host(order).tolist())
    assert found[0] == found[1] and sorted(found[0][:51]) + sorted(found[0][51:]) == list(range(101))
    assert reference(shop, found[:1], objective) < reference(shop, permutations(20, 101), objective).mean()

"""Flow shops with any combination of rules, and an obvious twin of their timetable."""

import itertools

import numpy as np
import pytest

from sched_gpu import FlowShop

FREE = ("setups", "initial_setups", "blocking", "release", "no_wait")  # these combine at will
COMBINATIONS = [own for count in range(6) for own in itertools.combinations(FREE, count)]
COMBINATIONS += [(no_idle, *more) for no_idle in ("no_idle", "mixed") for more in ((), ("release",))]
COSTS = FlowShop.objectives[1:]
# Each set of recurrences has kernels of its own. The tests compile these, and bench/flow_constraints.py all.
SAMPLES = {
    "setups": (("setups", "initial_setups"), ("makespan",)),
    "blocking": (("blocking",), ("makespan",)),
    "mixed": (("mixed",), ("makespan",)),
    "all": (FREE, ("makespan",)),
    "all-costs": (FREE, COSTS),
    "mixed-costs": (("mixed", "release"), COSTS),
}


def on_kernels(sample):
    return pytest.mark.xdist_group(f"flow-{sample}")


def each_sample(*names):
    cases = [(name, objective) for name in names or SAMPLES for objective in SAMPLES[name][1]]
    params = [pytest.param(SAMPLES[name][0], own, marks=on_kernels(name), id=f"{name}-{own}") for name, own in cases]
    return pytest.mark.parametrize(("fields", "objective"), params)


def constrained_shop(jobs, fields, machines=5, seed=0, longest=20):
    """A flow shop with zero times, setups that break the triangle inequality, weightless jobs and an undated one."""
    random = np.random.default_rng([seed, jobs])
    draw, families, k = random.integers, max(1, jobs - seed % 3), np.arange(machines)
    chosen, links = (random.random(machines) < 0.4) | (k == seed % machines), random.random(machines - 1) < 0.3
    values = {
        "setups": draw(longest, size=(machines, families, families)),
        "initial_setups": draw(3 * longest, size=(machines, families)),
        "blocking": True,
        "release": draw(jobs * longest // 2 + 1, size=jobs) + (np.arange(jobs) == 0),
        "no_wait": (links | (k[:-1] == seed % max(1, machines - 1))).tolist(),
        "no_idle": True,
        "mixed": np.flatnonzero(chosen & (k != (seed + 1) % machines)).tolist(),
    }
    given = {"no_idle" if name == "mixed" else name: values[name] for name in fields}
    if {"setups", "initial_setups"} & {*fields}:
        given |= {"families": families, "job_families": np.arange(jobs) % families}
    due = [*draw((jobs + machines) * longest * (1 + len(fields)) // 3, size=jobs - 1).tolist(), None][::-1]
    return FlowShop(draw(longest, size=(jobs, machines)), due=due, weight=draw(4, size=jobs), **given)


def earliest_starts(shop, order, floors=None):
    """By job and machine: the least that satisfy every rule of the manual, as arcs `later >= earlier + length`."""
    times, m, family = shop.times, shop.machines, shop.job_families or range(shop.jobs)
    setups = np.broadcast_to(0 if shop.setups is None else shop.setups, (m, *[max(family) + 1] * 2))
    initial = np.broadcast_to(0 if shop.initial_setups is None else shop.initial_setups, (m, max(family) + 1))
    start, arcs = np.zeros_like(times) if floors is None else floors.copy(), []
    start[:, 0] = np.maximum(start[:, 0], shop.release)
    start[order[0]] = np.maximum(start[order[0]], initial[:, family[order[0]]])
    no_wait, blocking, no_idle = shop.no_wait, shop.blocking, shop.no_idle
    for job, k in itertools.product(order, range(m - 1)):
        arcs.append(((job, k), (job, k + 1), times[job, k]))
        if any(k in group and k + 1 in group for group in no_wait):
            arcs.append(((job, k + 1), (job, k), -times[job, k]))
    for (a, b), k in itertools.product(itertools.pairwise(order), range(m)):
        arcs.append(((a, k), (b, k), times[a, k] + setups[k, family[a], family[b]]))
        if blocking and k + 1 < m:
            arcs.append(((a, k + 1), (b, k), setups[k, family[a], family[b]]))
        if no_idle is True or k in (no_idle or ()):
            arcs.append(((b, k), (a, k), -times[a, k]))
    arcs = [(a * m + i, b * m + k, length.item()) for (a, i), (b, k), length in arcs]  # Python's numbers are quicker.
    flat, changed = start.ravel().tolist(), True
    while changed:
        changed = False
        for earlier, later, length in arcs:
            if flat[later] < flat[earlier] + length:
                flat[later], changed = flat[earlier] + length, True
    return np.reshape(flat, start.shape)


def value_and_makespan(shop, start, objective):
    ends = (start + shop.times)[:, -1]
    late = np.maximum(ends - (np.inf if shop.due is None else shop.due), 0)
    values = ends.max(), ends.sum(), late @ shop.weight, (late > 0) @ shop.weight, late.max()
    return dict(zip(FlowShop.objectives, values))[objective], ends.max()


def by_enumeration(shop, objective):
    """The least value; and under lateness, the least makespan with that value."""
    orders = itertools.permutations(range(shop.jobs))
    best = min(value_and_makespan(shop, earliest_starts(shop, order), objective) for order in orders)
    return best if objective in COSTS[1:] else best[:1]


def outcome(result):
    return (result.value, result.makespan) if result.objective in COSTS[1:] else (result.value,)


def starts_in(result):
    return np.reshape([each.start for each in result.operations], result.shop.times.shape)

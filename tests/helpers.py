"""Sample shops, and slow, obvious twins of the fast code."""

import itertools
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from devices import RUN

from sched_gpu import CheckError, FlexibleShop, FlowShop, solve
from sched_gpu.flexible.search import catalogue as flexible_catalogue
from sched_gpu.flow.model.data import BASIC_OBJECTIVES
from sched_gpu.flow.model.reference import reference_values
from sched_gpu.flow.search import catalogue as flow_catalogue
from sched_gpu.instances.catalogue import best_known
from sched_gpu.instances.catalogue.generators import random_flexible_shop
from sched_gpu.instances.catalogue.random_fields import FIELDS, with_random_fields
from sched_gpu.model.checker import check
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import core
from sched_gpu.search.cross_check import cross_check
from sched_gpu.search.run import Budget, Run
from sched_gpu.solving.backends import open_backend

ROOT = Path(__file__).parents[1]
FLOW, FLEXIBLE = flow_catalogue.ALGORITHMS, flexible_catalogue.ALGORITHMS
CLASSIC = FlexibleShop.objectives[:4]  # the objectives that need no plant's kernels
MACHINES = 5  # GPU kernels are compiled for each number of machines, so most tests keep to one
TOY = [[5, 3, 3, 4, 1], [5, 1, 1, 5, 3], [6, 5, 6, 2, 4]]  # each variant has another best order than the plain shop
VARIANTS = {"plain": {}, "no-wait": {"no_wait": [[0, 1], [2, 3, 4]]}, "no-idle": {"no_idle": True}}

not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, limits or permissions")

# Tests that need the same kernels go to the same xdist worker.
on_plain_kernels = pytest.mark.xdist_group("plain-makespan")
on_flexible_kernels = pytest.mark.xdist_group("flexible")
on_plant_kernels = pytest.mark.xdist_group("plant")
on_rule_kernels = pytest.mark.xdist_group("rules")
each_flow_problem = pytest.mark.parametrize(
    ("variant", "objective"),
    [pytest.param(v, o, marks=pytest.mark.xdist_group(f"{v}-{o}")) for v in VARIANTS for o in BASIC_OBJECTIVES],
)


def flow_shop(jobs, variant="plain", machines=MACHINES, seed=0, longest=99):
    return FlowShop(np.random.default_rng(seed).integers(0, longest + 1, (jobs, machines)), **VARIANTS[variant])


def hard_shop(jobs, variant):
    """Without zero times and with equal loads, so that no lower bound ends a search early."""
    times = flow_shop(jobs, longest=60).times + 20
    return flow_shop(jobs, variant).replace(times=times * times.sum(axis=0).max() // times.sum(axis=0))


def flexible_shop(jobs=6, machines=4, operations=3, seed=1, delays=True):
    """With recirculation and zero times; with `delays`, release, ready, due and transport times too."""
    random, shop = np.random.default_rng(seed), random_flexible_shop(jobs, machines, operations, 3, seed, 20)
    routes = [[{k: t * int(random.random() > 0.1) for k, t in step.items()} for step in route] for route in shop.routes]
    if not delays:
        return shop.replace(routes=routes)
    dates = {"release": (20, jobs), "ready": (15, machines), "due": (90, jobs), "transport": (7, (machines, machines))}
    return shop.replace(routes=routes, **{key: random.integers(most, size=size) for key, (most, size) in dates.items()})


def plant(jobs, machines, fields=FIELDS, seed=1):
    return with_random_fields(random_flexible_shop(jobs, machines, machines, 2, seed), fields, seed)


def verdict(shop, rows):
    """What the checker says of a row of machine, start and end for each operation."""
    try:
        check(shop, Schedule(*np.array(rows).T))
    except CheckError as error:
        return str(error)
    return ""


def permutations(count, jobs, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(np.arange(jobs), (count, 1)), axis=1)


def reference(shop, orders, objective="makespan"):
    return reference_values(core(shop), np.array(orders, np.int64), objective)


def identity(shop):
    """Under an objective for which every field counts."""
    return best_known.identity(shop, "tardiness")


def moved(order, origin, target, size=1):
    rest = [*order[:origin], *order[origin + size :]]
    return rest[:target] + list(order[origin : origin + size]) + rest[target:]


def by_enumeration(shop, order, origin, objective):
    """The best value and position for one job, among the other positions."""
    targets = [target for target in range(shop.jobs) if target != origin]
    return min(zip(reference(shop, [moved(order, origin, target) for target in targets], objective), targets))


def encodings(shop, count, seed=0):
    random, steps = np.random.default_rng(seed), [step for route in shop.routes for step in route]
    jobs = [job for job, route in enumerate(shop.routes) for _ in route]
    machines = [[random.choice(list(step)) for step in steps] for _ in range(count)]
    return random.permuted(np.tile(jobs, (count, 1)), axis=1), np.array(machines)


def dispatch(shop, order, machines, fill_gaps=False):
    """A flexible shop's makespan and loads."""
    routes, busy, done = shop.routes, [[] for _ in range(shop.machines)], [[] for _ in range(shop.jobs)]
    for job in order:
        k = machines[sum(map(len, routes[:job])) + len(done[job])]
        length, start = routes[job][len(done[job])][k], max(shop.release[job], shop.ready[k])
        for previous, end in done[job][-1:]:
            start = max(start, end + shop.transport[previous, k])
        for other_start, other_end in sorted(busy[k]):
            if fill_gaps and start + length <= other_start:
                break
            start = max(start, other_end)
        busy[k].append((start, start + length))
        done[job].append((k, start + length))
    return max(ends[-1][1] for ends in done), [sum(end - start for start, end in spans) for spans in busy]


def quickly(shop, algorithm="auto", backend="cpu", **options):
    """A short search of a flexible shop."""
    steps = {"steps": 60} if "steps" in FLEXIBLE[algorithm].parameters else {}
    defaults = {"iterations": 3, "population": 6, "parameters": steps, "cross_check": True}
    return solve(shop, algorithm=algorithm, backend=backend, **defaults | options)


def optimum(shop, backend, objective="makespan"):
    """Of a tiny shop, by enumeration. A search on the back end must find it too."""
    if isinstance(shop, FlowShop):
        best = reference(shop, list(itertools.permutations(range(shop.jobs))), objective).min()
        found = solve(shop, objective=objective, backend=backend, iterations=20, population=2, cross_check=True)
    else:
        orders = set(itertools.permutations(job for job, route in enumerate(shop.routes) for _ in route))
        choices = itertools.product(*(step for route in shop.routes for step in route))
        best = min(dispatch(shop, order, machines)[0] for order, machines in itertools.product(orders, choices))
        found = quickly(shop, backend=backend)
    assert found.value == best
    return found


def exact_search(exact, shop, objective, cutoff, backend="cpu", problem=None):
    """The run of a room's `exact` module alone, to its end. It holds the best below the cutoff, if there is any."""
    problem, device = problem or core(shop).problem_for(objective), open_backend(backend, None, 2)
    run = Run(device, Budget())
    run.value, run.cross_check = cutoff, partial(cross_check, problem)
    with device.active():
        run.iterations = 1 + sum(1 for _ in exact.BranchAndBound(problem.operators(device, 0)).rounds(run, 1))
    return run


def planned(shop, **options):
    """The plain schedule, which needs no kernel."""
    return solve(shop, time_limit=0, backend="cpu", **options)


def shifted(schedule, operation, by):
    change = by * (np.arange(schedule.start.size) == operation)
    return replace(schedule, start=schedule.start + change, end=schedule.end + change)


def stored(folder="runs"):
    return {path.name: json.loads(path.read_text()) for path in Path(folder).glob("*.json")}


def stored_values(folder):
    return {name: (run["value"], run["permutation"]) for name, run in stored(folder).items()}


def start(command, softdriver=None, **options):
    """`sched-gpu` in a process of its own. `softdriver` holds settings of the stand-in, such as `{"DEVICES": 2}`."""
    return start_python(["-m", "sched_gpu", *command.split()], softdriver, **options)


def start_python(words, softdriver=None, **options):
    settings = {f"SOFTDRIVER_{name}": str(value) for name, value in (softdriver or {}).items()}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [*[RUN] * (softdriver is not None), sys.executable, *words]
    return subprocess.Popen(command, env=os.environ | settings, **pipes, **options)


def fill_the_disk():
    """As a `preexec_fn`, this lets no file of the new process grow beyond 500 bytes."""
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))


def over_softdriver(**settings):
    """Runs a test, which takes no fixtures, in a process of its own over the stand-in with these settings."""

    def decorate(test):
        def in_a_process(softdriver):
            call = f"runpy.run_path({test.__code__.co_filename!r})[{test.__name__!r}].body()"
            code = f"import runpy, sys; sys.path.insert(0, {str(ROOT / 'tests')!r}); {call}"
            status, _, err = finish(start_python(["-c", code], settings))
            assert status == 0, err

        in_a_process.body = test
        return in_a_process

    return decorate


def finish(process):
    try:
        out, err = process.communicate(timeout=400)
    finally:
        process.kill()
    assert "Traceback" not in err, err
    return process.returncode, out, err


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)

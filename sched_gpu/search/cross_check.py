"""`--cross-check`: every generation is evaluated again by cpu_reference."""

import numpy as np

from sched_gpu.cpu_reference import flexible, flow
from sched_gpu.model.backlog import Backlog
from sched_gpu.model.errors import CheckError
from sched_gpu.model.flow_shop import FlowShop


def cross_check(problem: FlowShop | Backlog, objective: str, population: np.ndarray, values: np.ndarray) -> None:
    for index, (individual, value) in enumerate(zip(population, values)):
        if isinstance(problem, FlowShop):
            expected, shown = _flow(problem, objective, individual), f"permutation {(individual + 1).tolist()}"
        else:
            expected, (order, option) = _flexible(problem, objective, individual), np.split(individual + 1, 2)
            shown = f"operation order {order.tolist()}, options {option.tolist()}"
        if expected != value:
            reference = "is not a valid encoding" if expected is None else f"has {expected} by the reference"
            raise CheckError(f"cross-check: individual {index + 1} has {value} by the kernel and {reference}: {shown}")


def _flow(shop: FlowShop, objective: str, order: np.ndarray) -> int | None:
    if not np.array_equal(np.sort(order), np.arange(shop.jobs)):
        return None
    return int(flow.evaluate(shop._ticks, shop._links, shop.no_idle, objective == "flowtime", order[None])[0])


def _flexible(b: Backlog, objective: str, genes: np.ndarray) -> int | None:
    order, option = np.split(genes, 2)
    each = np.arange(b.operations)
    if (np.sort(order) != each).any() or (order[np.argsort(b.job_of[order], kind="stable")] != each).any():
        return None
    if ((option < b.first_option[:-1]) | (option >= b.first_option[1:])).any():
        return None
    machine, time, deviation = b.machine[option], b.time[option], objective == "earliness-tardiness"
    end = flexible.decode(order, b.job_of, machine, time, b.earliest[option], b.transport, b.due, deviation)
    if deviation:
        return b.past_deviation + int(np.abs(end[b.first_operation[1:] - 1] - b.due).sum())
    loads = b.loads + np.bincount(machine, time, b.machines).astype(np.int64)
    found = {"makespan": max(end.max(), b.past_makespan), "max-workload": loads.max(), "total-workload": loads.sum()}
    return int(found[objective])

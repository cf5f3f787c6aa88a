"""A permutation genetic algorithm whose whole generation runs on the device."""

from sched_gpu.backend.flow import FlowOperations
from sched_gpu.search.algorithm import algorithm, filling, fraction, individuals
from sched_gpu.search.flow.neh import construct
from sched_gpu.search.run import Run
from sched_gpu.search.selection import survivors, tournaments


def _size(ops: FlowOperations, run: Run) -> int:
    """Evaluation takes a lane to an individual."""
    return 256 if ops.backend.threads else max(2, min(filling(ops, run, ops.rows_at_once), 2**25 // ops.jobs))


@algorithm(population=individuals(_size, 2), crossover=fraction(0.7), mutation=fraction(0.8), elite=fraction(0.05))
def ga(ops: FlowOperations, run: Run, population: int, crossover: float, mutation: float, elite: float) -> None:
    first, _ = construct(ops, run, 1)
    orders = ops.random(population)
    orders[0] = first[0]
    values = ops.evaluate(orders)
    run.offer(orders, values)
    for _ in run.generations():
        children, child_values = ops.breed(orders, tournaments(ops, values, population), crossover, mutation)
        run.offer(children, child_values)
        orders, values = survivors(ops, elite, orders, values, children, child_values)

"""A genetic algorithm on permutations, whose whole generation runs on the device."""

from collections.abc import Mapping

from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.search.algorithm import algorithm, fraction, hardware_population, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import adopt_further_starts, survivors, tournaments

ON_A_CPU = 256  # The default population on a CPU.


def _size(ops: FlowOperators, run: Run) -> int:
    """On a GPU the population fills the device, where evaluation gives each individual a lane."""
    return (
        ON_A_CPU
        if ops.backend.threads
        else max(2, min(hardware_population(ops, run, ops.evaluating, each=LANES), 2**25 // ops.jobs))
    )


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    evaluating = ops.evaluating_many(int(given.get("population", ON_A_CPU)))
    return [*constructing(ops, run, 1), evaluating, ops.randomising, *[ops.breeding, ops.drawing] * run.reaches(1)]


@algorithm(
    _kernels,
    SUPPORT,
    population=individuals(_size, 2),
    crossover=fraction(0.7),
    mutation=fraction(0.8),
    elite=fraction(0.05),
)
def ga(ops: FlowOperators, run: Run, population: int, crossover: float, mutation: float, elite: float) -> None:
    first, _ = construct(ops, run, 1)
    orders = ops.random(population)
    orders[0] = first[0]
    adopt_further_starts(run, orders)
    values = ops.evaluate(orders)
    run.offer(orders, values)
    for _ in run.generations():
        children, child_values = ops.breed(orders, tournaments(ops, values, population), crossover, mutation)
        run.offer(children, child_values)
        orders, values = survivors(ops, elite, orders, values, children, child_values)

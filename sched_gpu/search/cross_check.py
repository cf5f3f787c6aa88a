"""Implements `--cross-check`, under which cpu_reference evaluates every generation again."""

import numpy as np

from sched_gpu.model.errors import CheckError
from sched_gpu.search.problem import Problem


def cross_check(problem: Problem, population: np.ndarray, values: np.ndarray) -> None:
    for number, (individual, value) in enumerate(zip(population, values), 1):
        if (expected := problem.reference_value(individual)) != value:
            reference = "is not a valid encoding" if expected is None else f"has {expected} by the reference"
            shown = problem.shown(individual)
            raise CheckError(f"cross-check: individual {number} has {value} by the kernel and {reference}: {shown}")

"""A schedule under the checker's eye, as a shop's rules see it."""

from dataclasses import dataclass

import numpy as np

from sched_gpu.model.errors import CheckError


@dataclass(frozen=True)
class Audit:
    """Each array but the permutation has an item for each operation, job by job."""

    job: np.ndarray
    step: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    permutation: np.ndarray | None

    def forbid(self, broken: np.ndarray, fault: str, operations: np.ndarray | None = None) -> None:
        """Raise CheckError at the first flag. The flags are for all operations in turn, or for those given."""
        if broken.any():
            index = broken.argmax() if operations is None else operations.flat[broken.argmax()]
            raise CheckError(f"job {self.job[index] + 1}, operation {self.step[index] + 1} {fault}")

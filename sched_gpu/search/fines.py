"""Adapts what a search charges for breaking a hard rule, so that its chains stay near the edge of what is feasible."""

import numpy as np

from sched_gpu.model.values.broken import BROKEN

RISE, FALL, MOST = 1.3, 1.1, 1_000


class Strictness:
    """`factor` scales the fines. It rises while most chains break a rule, and otherwise falls back to 1."""

    factor = 1.0

    def follow(self, scores: np.ndarray) -> None:
        are_broken = 2 * np.count_nonzero(scores >= BROKEN) >= scores.size
        self.factor = min(self.factor * RISE, MOST) if are_broken else max(1.0, self.factor / FALL)

"""The individuals of which none is dominated so far. They are kept on the host, as they are few."""

import numpy as np

from sched_gpu.results.fronts.dominance import undominated

SIEVE = 8  # So many known points sift a large batch before it is sorted.


class Archive:
    """`points` are in ticks. `held_back` says which of them were timed for earliness and tardiness."""

    def __init__(self, length: int, objectives: int) -> None:
        self.individuals, self.points = np.zeros((0, length), np.int32), np.zeros((0, objectives), np.int64)
        self.held_back = np.zeros(0, bool)

    def promising(self, points: np.ndarray) -> np.ndarray:
        """The indices of those points that may be new. A few quick comparisons rule out most of a large batch."""
        left, columns = np.arange(len(points)), np.ascontiguousarray(points.T)
        for known in self.points[:: 1 + len(self.points) // SIEVE]:
            better = (columns < known[:, None]).any(axis=0)
            left, columns = left[better], columns[:, better]
        return left[undominated(points[left])]

    def add(self, individuals: np.ndarray, points: np.ndarray, held_back: np.ndarray | bool) -> np.ndarray:
        """Returns the places of the points that are new. A known point keeps its individual."""
        before, points = len(self.points), np.r_[self.points, points]
        kept, held_back = undominated(points), np.r_[self.held_back, np.broadcast_to(held_back, len(individuals))]
        self.individuals = np.r_[self.individuals, individuals.astype(np.int32)][kept]
        self.points, self.held_back = points[kept], held_back[kept]
        return np.flatnonzero(kept >= before)

    def renew(self, individuals: np.ndarray, points: np.ndarray, held_back: bool) -> None:
        """Let these individuals take the place of those with the same points, so that a search drifts over plateaus."""
        place_of = {point.tobytes(): place for place, point in enumerate(self.points)}
        for individual, point in zip(individuals, points):
            if (place := place_of.get(point.tobytes())) is not None:
                self.individuals[place], self.held_back[place] = individual, held_back

    def thin(self, most: int) -> None:
        """Drop the most crowded points, by the distance of Deb et al. (2002), until so many are left. The ends stay."""
        while (excess := len(self.points) - most) > 0:
            room = np.zeros(len(self.points))
            for column in self.points.T:
                order = np.argsort(column, kind="stable")
                padded = np.r_[-np.inf, column[order], np.inf]
                room[order] += (padded[2:] - padded[:-2]) / max(1, np.ptp(column))
            kept = np.sort(np.argsort(room, kind="stable")[1 + excess // 4 :])
            self.individuals, self.points, self.held_back = (
                self.individuals[kept],
                self.points[kept],
                self.held_back[kept],
            )

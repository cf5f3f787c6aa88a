"""Fills an archive with the points of a front: by enumeration, or by chains of annealing that aim at its parts."""

import math
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.random import ONE
from sched_gpu.objectives.catalogue import OBJECTIVES
from sched_gpu.search.rows import front_walk, moves
from sched_gpu.search.rows.front_walk import KEPT, Finds, Known
from sched_gpu.search.rows.operators import Batch, RowOperators
from sched_gpu.search.run import Run
from sched_gpu.solving.fronts.archive import Archive

MOST_POINTS = 1_000  # A front that is not enumerated is thinned to so many.
# A core needs about so long to list and sift an individual, and so long for each of a GPU's instructions in a trial.
LISTING_SECONDS, INSTRUCTION_SECONDS = 1.5e-7, 4e-11
LONGEST_ENUMERATION = 10  # Under a budget of iterations, a shop is enumerated if that takes so many seconds.
CHAINS = 16  # A CPU has at least so many chains.
STEPS, LONGEST_WALK = 40, 0.02  # The shortest walk has so many steps for each item, within about so many seconds.
DOUBLINGS = 4  # Every second generation walks twice as far, every fourth four times, and so on up to this power.
HEATS = 0.003, 0.12  # A chain's first temperature lies between these shares of its typical loss.
WEIGHT = 256  # The weights of a chain's objectives add up to this.


class FrontSearch:
    """`on_gain` is called with the places of new points in the archive."""

    def __init__(
        self, rows: RowOperators, run: Run, objectives: Sequence[str], seed: int, on_gain: Callable[[np.ndarray], None]
    ) -> None:
        self._rows, self._run, self._on_gain, self._random = rows, run, on_gain, np.random.default_rng(seed)
        self._objectives, self.archive = list(map(OBJECTIVES.index, objectives)), Archive(rows.length, len(objectives))
        # Under earliness and tardiness an individual gives two points: its earliest schedule, and that objective's own.
        self._timings = [False, True] if rows.holds_back else [False]
        self._trial_seconds = INSTRUCTION_SECONDS * rows.trial_instructions

    def offer(self, individuals: Array) -> None:
        host = self._rows.backend.to_host
        for held_back in self._timings:
            points = host(self._rows.measured(Batch(individuals), self._objectives, held_back))
            if (chosen := self.archive.promising(points)).size:
                self._add(host(individuals[self._rows.xp.asarray(chosen)]), points[chosen], held_back)

    def keep(self, individuals: list[np.ndarray]) -> None:
        """Offer individuals that must not be lost, even if the time is up."""
        with self._rows.backend.unstoppable():
            self.offer(self._rows.backend.to_device(individuals, np.int32))

    def _add(self, individuals: np.ndarray, points: np.ndarray, held_back: np.ndarray | bool) -> None:
        if (places := self.archive.add(individuals, points, held_back)).size:
            self._on_gain(places)

    def can_enumerate(self) -> bool:
        budget = self._run.budget
        seconds = min(self._run.seconds_left / 2, math.inf if budget.iterations is None else LONGEST_ENUMERATION)
        each = LISTING_SECONDS + self._trial_seconds * len(self._timings)
        return seconds > 0 and self._rows.log_of_count() < math.log(seconds / each)

    def enumerate(self) -> None:
        for individuals in self._rows.all_individuals():
            self.offer(individuals)

    def default_chains(self) -> int:
        """A GPU gets a chain for each warp. Under a budget of iterations the hardware must not change the result."""
        backend = self._rows.backend
        if self._run.budget.iterations is not None:
            return CHAINS
        if backend.threads:
            return max(CHAINS, 4 * backend.threads)
        fitting = backend.memory // (4 * KEPT * self._rows.length)
        return max(1, min(fitting, backend.at_once(self._rows.launch(front_walk.walk)) // 32))

    def walk(self, chains: int, generations: int | None = None) -> None:
        """Make so many generations, or all that the budget has. Each chain begins at a known point."""
        least = max(50, min(STEPS * self._rows.items, int(LONGEST_WALK / self._trial_seconds)))
        for _, _ in zip(count() if generations is None else range(generations), self._run.generations()):
            turn = self._run.iterations
            self._generation(chains, least * min(turn & -turn, 2**DOUBLINGS))
            self.archive.thin(MOST_POINTS)

    def _generation(self, chains: int, steps: int) -> None:
        backend, archive, xp = self._rows.backend, self.archive, self._rows.xp
        starts, aims = self._aims(chains)
        individuals = backend.to_device(archive.individuals[starts], np.int32)
        ties = int(self._rows.measured(Batch(individuals[:1]), [moves.TIE], False)[0, 0])
        least, span = self._scale()
        known = Known(
            objectives=backend.to_device(self._objectives, np.int32),
            columns=len(self._objectives),
            least=backend.to_device([*least, ties], np.int64),
            span=backend.to_device([*span, 1 + ties // 4], np.int64),
            points=backend.to_device(archive.points, np.int64),
            size=len(archive.points),
        )
        finds = Finds(
            individuals=xp.empty((chains * KEPT, self._rows.length), np.int32),
            points=xp.empty((chains * KEPT, known.columns), np.int64),
            counts=xp.zeros(chains, np.int64),
        )
        try:
            self._rows.walk(individuals, backend.to_device(aims, np.int64), steps, known, finds)
        finally:  # What the chains have found counts even if the search ends meanwhile.
            used = np.flatnonzero(np.arange(KEPT) < backend.to_host(finds.counts)[:, None])
            if not self._run.abandoned:
                found = (backend.to_host(table[xp.asarray(used)]) for table in (finds.individuals, finds.points))
                self._add(*found, aims[used // KEPT, front_walk.HOLDS_BACK] > 0)  # type: ignore[call-arg]
        for held_back in self._timings:
            points = self._rows.measured(Batch(individuals), self._objectives, held_back)
            archive.renew(backend.to_host(individuals), backend.to_host(points), held_back)

    def _scale(self) -> tuple[np.ndarray, np.ndarray]:
        """For each objective, its least value and its range. A front that has no range yet is given a small one."""
        points = self.archive.points
        return points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1 + points.min(axis=0) // 50)

    def _aims(self, chains: int) -> tuple[np.ndarray, np.ndarray]:
        """The place of each chain's first individual in the archive, and its row of front_walk.py's `aims`.

        Half of the chains push a random point straight on. The others take a random direction, and the point that leads
        in it. Those directions favour the ends and the edges of the front, where no neighbour stands in for a gap.
        """
        random, archive, (least, span) = self._random, self.archive, self._scale()
        places = (archive.points - least) / span
        starts, straight = random.integers(len(places), size=chains), random.random(chains) < 0.5
        weights = random.dirichlet([0.6] * len(self._objectives), chains)
        weights[straight] = 1 / (places[starts[straight]] + 0.1)
        weights /= weights.sum(axis=1, keepdims=True)
        for chain in np.flatnonzero(~straight):
            terms = places * weights[chain]
            starts[chain] = (terms.sum(axis=1) + 2 * terms.max(axis=1)).argmin()
        heats = ONE * HEATS[0] * (HEATS[1] / HEATS[0]) ** random.random(chains)
        holds_back = archive.held_back[starts] ^ (random.random(chains) < 0.2) & self._rows.holds_back
        tie_weights = WEIGHT * random.choice([0, 0.1, 0.5], chains)
        return starts, np.c_[heats, holds_back, tie_weights, 1 + WEIGHT * weights].astype(np.int64)

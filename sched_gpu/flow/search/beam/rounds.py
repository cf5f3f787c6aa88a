"""The first stage of `auto` on a flow shop: rounds of beam search, as wide as the time allows.

Narrow *pilot* rounds come first. They measure what a node costs on this hardware.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.beam.algorithm import FINALISTS, beam_round, ranked
from sched_gpu.flow.search.beam.guide_weights import Guide, share_of_second_fit
from sched_gpu.flow.search.beam.host import PRICED_JOBS, Beam
from sched_gpu.search.algorithm import BY_TIME
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from, polish_chains

GROWTH = 8  # Each pilot is so many times wider than the last.
FEW = 8  # Up to so many chains, the first pilot is a single node wide.
WINDOWS = 4  # So many windows follow each wide round on a plain shop. Together they cost about as much as it.
UNFITTED = 4  # One in so many rounds and windows has the plain guide, as the fitted one does not suit every shop.
ROUND_SHARE = 0.07  # One wide round on a plain shop gets this share of the time.
CORRECTION = 2  # The width changes if a round is so many times quicker than its pilots promised.
LEAST_POLISH = 32  # After a round the chains make so many iterations in all, but no more than 4 each.
LENGTHS, PRICED_LENGTHS = (0.35, 0.85), (0.2, 0.7)  # A window's share of the jobs lies in this range.
COSTS_POLISH = 100_000  # One iteration of annealing follows a round for each so much width x operations.


class Timing(NamedTuple):
    """The times of one round, in seconds."""

    width: int
    beam: float
    busy: float  # The part of `beam` in which the device worked.
    iteration: float  # The time of one iteration of the polish, in all chains.


def has_windows(ops: FlowOperators) -> bool:
    """Whether parts of an order can be solved again.

    In a basic shop they cannot under constraints, which the bounds ignore, or under flow time, which has no tails.
    """
    return not ops.basic or ops.objective == "makespan" and not ops.shop.rules


class Rounds:
    """Makes rounds and windows. The chains polish what each finds, because a tight cutoff helps the next round most."""

    def __init__(self, ops: FlowOperators, run: Run, chains: Chains, iterate: Callable[[Chains, range], None]) -> None:
        self._ops, self._run, self._iterate, self.best = ops, run, iterate, chains
        self._population, self._polished = len(chains.values), 0
        self._random = np.random.default_rng(ops.seed)

    def polish_for(self, width: int) -> int:
        """The number of iterations after a round. Under flow time there are none, as one costs as much as a round."""
        if self._ops.counts_costs:
            return 1 + width * self._ops.shop.operations // (COSTS_POLISH * self._population)
        least = min(4, -(-LEAST_POLISH // self._population))
        return 0 if self._ops.objective == "flowtime" else max(least, width // (4 * self._population))

    def whole(self, width: int, fitted: bool) -> Timing:
        """Make a round on the whole sequence, polish its results, and return its times."""
        backend, run = self._ops.backend, self._run
        self._adopt_migrant()
        busy, began = backend.busy_seconds, run.seconds
        found = beam_round(self._ops, run, width, self._guide(fitted))
        busy, searched = backend.busy_seconds - busy, run.seconds
        self._polish(*found, self.polish_for(width))
        return Timing(width, searched - began, busy, (run.seconds - searched) / max(1, self.polish_for(width)))

    def window(self, width: int, fitted: bool) -> None:
        """Solve a random part of the best order again, at a fraction of the cost of a round of this width."""
        self._adopt_migrant()
        ops, n, best = self._ops, self._ops.jobs, self.best
        longest = n if ops.basic else min(n, PRICED_JOBS)
        length = max(1, round(longest * self._random.uniform(*(LENGTHS if ops.basic else PRICED_LENGTHS))))
        first = min(max(0, int(self._random.integers(n)) - length // 2), n - length)
        # A node costs about its number of jobs + 40.
        wider = min(width * n * (longest + 40) // (WINDOWS * length * (length + 40)), ops.shared(Beam).widest)
        order, window = best.best[int(best.best_values.argmin())], range(first, first + length)
        orders, _ = ops.shared(Beam).search_window(order, window, max(1, wider), self._guide(fitted), FINALISTS)
        found = ranked(ops, self._run, orders) if len(orders) else (best.best, best.best_values)
        self._polish(*found, self.polish_for(width // WINDOWS))

    def _adopt_migrant(self) -> None:
        """If another island has the best order, the windows go on from it, and its value is the cutoff."""
        if migrant := self._run.migrant():
            self.best = chains_from(self._ops, self._population, *migrant)

    def _guide(self, fitted: bool) -> Guide:
        guide = Guide(cutoff=int(self._run.value), lower_bound=self._run.lower_bound)
        if not self._ops.basic:
            one_way = self._ops.counts_costs or bool(self._ops.shop.constraint("release"))
            return guide._replace(side=0 if one_way else int(self._random.integers(2)))
        if not has_windows(self._ops):
            timed = self._ops.shop.rules if self._ops.objective == "makespan" else ()
            return guide._replace(idle_weight=max((each.idle_weight for each in timed), default=1))
        fitted |= share_of_second_fit(self._ops.jobs, self._ops.shop.machines) > 0.5  # The plain one is far worse.
        idle_weight = self._random.uniform(0.6, 1.2) if fitted else self._random.uniform(0.8, 1.5)
        return guide._replace(idle_weight=idle_weight, fitted=fitted, variation=int(self._random.integers(1, 2**31)))

    def _polish(self, orders: Array, values: Array, iterations: int) -> None:
        fresh = chains_from(self._ops, self._population, orders, values)
        pauses = not self._ops.backend.threads and not self._ops.counts_costs  # as iterated greedy does on a GPU
        polish_chains(self._run, fresh, self._iterate, iterations, self._polished, iterations if pauses else 1)
        self._polished += iterations
        self.best = fresh if fresh.best_values.min() <= self.best.best_values.min() else self.best


def beam_rounds(
    ops: FlowOperators,
    run: Run,
    chains: Chains,
    iterate: Callable[[Chains, range], None],
    width: int,
    trial_width: int,
    count: int,
    part: float = 1,
) -> Chains:
    """Make the pilot rounds and then `count` wide ones, within this `part` of the time. Returns chains of the best
    orders.

    The first pilot has a node for each chain, so that it fills the device as they do. BY_TIME takes the width that the
    pilots show time for, and as many rounds as fit. If a delay has made the pilots look slow, the first wide round
    shows that. It then counts as one more pilot, of `trial_width`, and the width is chosen again. All three parameters
    are recorded, and nothing else depends on the clock, so giving them back repeats the run.
    """
    tree, population, rounds = ops.shared(Beam), len(chains.values), Rounds(ops, run, chains, iterate)
    # The share of the time for one round.
    share = ROUND_SHARE if has_windows(ops) else 0.7 if ops.objective == "flowtime" else 0.3
    pilot, pilots = 1 if population <= FEW else max(1, min(population, tree.widest // 4)), []
    last = max(tree.fitting, 4 * pilot) if width == BY_TIME else trial_width or width
    most = last = min(last, tree.widest)
    while 4 * pilot <= last:
        run.parameters["width"] = 4 * pilot if width == BY_TIME else width  # in case the search ends in this pilot
        pilots.append(rounds.whole(pilot, fitted=True))
        if width == BY_TIME:
            allowed = share * run.plannable_seconds
            last = max(4 * pilot, affordable_width(pilots, rounds.polish_for, allowed, most))
        pilot *= GROWTH
    if trial_width and width != BY_TIME:
        rounds.whole(last, fitted=True)
        last = min(width, tree.widest)
    run.parameters["width"] = last
    until, may_correct = run.seconds + part * run.plannable_seconds, width == BY_TIME and bool(pilots)
    made, longest = 0, 0.0  # The rounds so far, and the seconds of the slowest.
    while made != count and (count != BY_TIME or run.seconds + 1.1 * longest < until):
        made, began = made + 1, run.seconds
        run.parameters["rounds"] = max(count, made)
        timing = rounds.whole(last, fitted=made % UNFITTED != 3)
        if may_correct:
            may_correct, allowed = False, share * run.plannable_seconds
            if wider := corrected_width(pilots, timing, rounds.polish_for, allowed, most):
                run.parameters.update(trial_width=last, width=wider, rounds=max(count, 0))
                last, made = wider, 0
                continue
        for turn in range(WINDOWS * has_windows(ops)):
            rounds.window(last, fitted=turn % UNFITTED != 0)
        longest = max(longest, run.seconds - began)
    return ops.chains(rounds.best.best, rounds.best.best_values)


def affordable_width(pilots: list[Timing], polish: Callable[[int], int], allowed: float, most: int) -> int:
    """The widest round that the pilots promise within the time allowed."""
    first, latest = pilots[0], pilots[-1]
    if latest.beam > 0 and len(pilots) < 3 and 6 * latest.beam < allowed and latest.busy < 3 * first.busy:
        least = 4 * GROWTH * latest.width  # The cost so far is mostly fixed, so the next width is measured too.
    else:
        least = 0
    seconds = partial(_promised_seconds, latest, first.busy, polish)
    return min(most, max(least, bisect_right(range(1, most + 1), allowed, key=seconds)))


def corrected_width(
    pilots: list[Timing], actual: Timing, polish: Callable[[int], int], allowed: float, most: int
) -> int:
    """A much greater width, if a round that should have taken the time allowed was far quicker; otherwise 0."""
    seconds = partial(_promised_seconds, actual, 0, polish)
    promised = _promised_seconds(pilots[-1], pilots[0].busy, polish, actual.width)
    if promised < max(allowed / CORRECTION, CORRECTION * seconds(actual.width)):
        return 0
    wider = bisect_right(range(1, most + 1), allowed, key=seconds)
    return wider if wider >= CORRECTION * actual.width else 0


def _promised_seconds(known: Timing, fixed: float, polish: Callable[[int], int], width: int) -> float:
    """The seconds that a round of this width and its polish should take, from the times of a narrower round.

    A round has a fixed cost for its launches, and a cost for each node. Only the device's own time grows with the
    width, and about `fixed` seconds of that are fixed too.
    """
    node = (known.busy - min(fixed, known.busy / 2)) / known.width
    return max(known.beam, known.busy + node * (width - known.width)) + polish(width) * known.iteration

"""Launches annealing by stretches."""

import numpy as np

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.decoder.plant_tables import tracks_of
from sched_gpu.flexible.model.bounds import lower_bound
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.costs import Costs
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.stretches import data, exits, kernel, moves
from sched_gpu.flexible.search.annealing.survey import host as survey

# The temperature and the softness fall from the first of each pair to the second. They are in mean operation times.
TEMPERATURES, SOFTNESS = (0.04, 0.002), (0.2, 0.08)
WIDTH, LENGTHS = 4, (36, 400)  # A stretch has so many operations for each that runs at once, within these limits.
TRIALS, MOST_WORK = 6, 40_000  # Trials for each operation in a sweep, and the most trials x operations in a stretch.
MOST_MIRRORED = 20_000  # Turning round is one piece of work for a GPU, so it needs a limit on the operations.


class Stretches:
    def __init__(self, ops: FlexibleOperators) -> None:
        self._ops, b, backend = ops, ops.residual, ops.backend
        at_once = ops.mean_time * b.operations / max(1, lower_bound(b, "makespan"))
        self._length = min(b.operations, int(np.clip(WIDTH * at_once, *LENGTHS)))
        self._steps = min(TRIALS * self._length // 2, MOST_WORK // self._length)
        self.trials = 2 * self._steps * b.operations // self._length  # A sweep has about so many.
        self._mirrors, self._transport = _has_a_mirror_image(b), bool(b.lags.any())
        self._crews = bool(b.staffing and b.staffing.has_choices)
        own = np.lexsort((b.time, b.operation_of)), self._menu()
        tables = backend.fixed(data.Tables(*(backend.to_device(each, np.int32) for each in own)))
        constants = ops.tables.constants_with(*survey.recurrences(ops))
        self.kernel = ops.launch(kernel.anneal, self._scratch(), ops.tables.shop, tables, constants=constants)

    def _scratch(self) -> data.Stretch:
        ops, length, tracks = self._ops, self._length, tracks_of(self._ops.residual)
        members, row, tick = 1 if ops.backend.threads else LANES, ops.tables.scratch.state, ops.tables.tick
        return data.Stretch(
            number=Space(ops.operations),
            key=ops.tables.scratch.key,
            spare=ops.tables.scratch.spare,
            nodes=Space(data.FIELDS * (length + data.OWN_NODES * members), tick),
            order=Space(length),
            parts=Space(length + min(ops.residual.part.size, length**2)),
            exits=Space(exits.EXIT_ROWS * (length + 1 + tracks), np.int64),
            waiting=Space(tracks),
            state=row,
            counts=Space(2, np.int64),
            trials=Space(members * (4 * length + 1 + tracks + row.size), tick),
        )

    def _menu(self) -> np.ndarray:
        b = self._ops.residual
        choices, families = b.time.size > b.operations, bool(b.setup_table)
        shares = {moves.SLIDE: 5, moves.SWAP: 1, moves.NUDGE: 4, moves.RUN: 3 * families, moves.RECREW: 2 * self._crews}
        shares |= {moves.TRANSFER: 5 * choices, moves.EXCHANGE: 3 * choices}
        kinds = np.repeat(list(shares), list(shares.values()))
        return kinds[np.arange(moves.MENU) * kinds.size // moves.MENU]

    def advance(self, chains: Chains, sweeps: int, phase: float, heat: float = 1) -> None:
        """Make so many sweeps in every chain, or one more to end facing forwards.

        The phase goes from 0, which is hot, to 1, which is cold. `heat` is a factor for the first temperature.
        """
        ops, count, time = self._ops, len(chains.values), self._ops.shared(Annealing).time
        (hot, cold), (seed, step) = TEMPERATURES, ops.fresh_stream()
        temperature = (heat * hot) ** (1 - phase) * cold**phase
        softness = SOFTNESS[0] ** (1 - phase) * SOFTNESS[1] ** phase
        settings = data.Settings(
            pricing=survey.pricing_of(ops, Costs(0, 0, 0, 0, 0), softness * time, by_makespan=True),
            length=self._length,
            steps=self._steps,
            sweeps=sweeps + sweeps % 2 * self._mirrors,
            mirrors=int(self._mirrors),
            temperature=int(256 * ONE * temperature / softness),
            crews=int(self._crews),
            transport=int(self._transport),
            seed=seed,
            step=step,
        )
        ops.run(self.kernel, count, chains, ops.shared(survey.new_surveys, count), settings)


def _has_a_mirror_image(residual: ResidualShop) -> bool:
    """Whether every schedule read backwards is one of the shop with its routes reversed."""
    b, staffing = residual, residual.staffing
    assert staffing is not None
    is_whole = ((staffing.lengths == 0) | (staffing.lengths >= b.time.max())).all()
    return bool(b.constraint_names <= {"resources", "counts"} and is_whole and b.operations <= MOST_MIRRORED)

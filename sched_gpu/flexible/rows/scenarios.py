"""Measures rows under processing times that are floats, by the one decoder, which knows only whole ticks.

So the shop and the times are multiplied by a power of two, as great as 64 bits allow, and rounded. A row whose own
times are tiny beside the others, as where a huge time bars a machine, is then measured again in finer ticks.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.builds import Constants
from sched_gpu.flexible.decoder.tables import FlexibleTables
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.recurrence.kernel_data import LATE_JOBS, TOTAL_WORKLOAD
from sched_gpu.flexible.rows import measuring, with_rules
from sched_gpu.model.errors import InputError
from sched_gpu.model.support import is_sum
from sched_gpu.model.values import limits
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.objectives.catalogue import OBJECTIVES

BITS = 58  # No value has more.
COARSE = 2**24  # A row is measured again if its operations have fewer ticks than this on average.


def measured_tables(ops: FlexibleOperators, residual: ResidualShop, tables: FlexibleTables) -> Any:
    """The kernels' `Measured`, for these tables of this shop."""
    due, on_device = residual.shop.constraint("due"), ops.backend.to_device
    terms = residual.terms(ops.objective)
    measured = measuring.Measured(
        shop=tables.shop,  # type: ignore[arg-type]
        due=on_device(residual.due, np.int64),
        weight=on_device(residual.shop.constraint("weight").whole, np.int64),
        dated=on_device(due.dated, np.int64),
        factor=on_device([terms.get(name, 0) for name in OBJECTIVES], np.int64),
        terms=len(OBJECTIVES) * is_sum(ops.objective),
        timed_optimally=int(residual.is_timed_optimally(ops.objective)),
    )
    return ops.backend.fixed(measured)


def constants_for(residual: ResidualShop, tables: FlexibleTables, *recurrences: str) -> Constants:
    """The constants of this folder's kernels."""
    return tables.constants_with(*recurrences, *[with_rules.__name__] * bool(residual.rules))


class Scenarios:
    def __init__(self, ops: FlexibleOperators, scratch_for: Callable[[FlexibleTables], Any]) -> None:
        self._ops, self._scratch_for, shop = ops, scratch_for, ops.residual.shop
        self._most_ticks = 2**BITS / max(shop.jobs, shop.constraint("weight").whole.sum(dtype=float))
        self._launch = lru_cache(maxsize=4)(self._new_launch)

    def values(self, times: Array, objectives: Sequence[int], measure: Callable[..., Array]) -> Array:
        """The values by scenario, row and objective, for `times` by scenario and option.

        `measure(launch, times, objectives)` gives them for whole times.
        """
        xp, n, wanted = self._ops.xp, self._ops.operations, [*objectives, TOTAL_WORKLOAD]
        longest, least = float(times.max()), float(xp.where(times > 0, times, math.inf).min())
        values = coarse = before = None
        while True:
            exponent, horizon = self._fitting(longest)
            if before is not None and exponent <= before:
                return values
            half = exponent // 2  # The whole factor may be past the range of a float.
            ticks = xp.rint(xp.minimum(times, 2 * longest) * 2.0**half * 2.0 ** (exponent - half)).astype(np.int64)
            found = measure(self._launch(exponent, horizon), ticks, wanted)
            timed = found[..., :-1] * 2.0**-half * 2.0 ** (half - exponent)
            for column in np.flatnonzero(np.array(objectives) == LATE_JOBS).tolist():
                timed[..., column] = found[..., column]
            timed = xp.where(found[..., :-1] >= BROKEN, math.inf, timed) if self._ops.residual.rules else timed
            values = timed if coarse is None else xp.where(coarse[..., None], timed, values)
            coarse = (found[..., -1] < n * COARSE) & (True if coarse is None else coarse)
            if least == math.inf or math.log2(least) + exponent >= math.log2(COARSE) or not coarse.any():
                return values
            longest, before = math.ldexp(int((found[..., -1] * coarse).max()) + n, -exponent), exponent

    def _fitting(self, longest: float) -> tuple[int, float]:
        """The exponent of the finest ticks that hold any schedule of times up to twice the `longest`, and its horizon.

        Both come in steps, so that the next call is likely to find its tables.
        """
        shop = self._ops.residual.shop
        work = 2.0 ** min(2 * math.ceil(math.log2(2 * shop.operations * min(longest, 1e300) or 1) / 2), 1020)
        horizon = shop.horizon_for(work) * (3 if self._ops.residual.rules else 1)
        if horizon >= limits.TOTAL_TICKS and shop.week:
            raise InputError("the times are too large for a shop with shifts")
        return math.floor(math.log2(self._most_ticks) - math.log2(horizon)), horizon

    def _new_launch(self, exponent: int, horizon: float) -> Any:
        ops = self._ops
        residual = ops.residual.rescaled(exponent, horizon)
        tables = FlexibleTables(
            ops.backend, residual, ops.objective if ops.objective == "earliness-tardiness" else "makespan"
        )
        measured = measured_tables(ops, residual, tables)
        return ops.backend.launch_class(
            measuring.measure_one, constants_for(residual, tables), self._scratch_for(tables), (measured,)
        )

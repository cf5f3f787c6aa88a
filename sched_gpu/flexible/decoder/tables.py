"""Turns a flexible shop into the constants, tables and scratch memory that its kernels need."""

from typing import Any

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.decoder import with_optimal_timing
from sched_gpu.flexible.decoder.changes.tables import far_slip
from sched_gpu.flexible.decoder.plant_tables import Convert, is_a_plant, plant_of, recurrences_of, state_words
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence import kernel_data


class FlexibleTables:
    """recurrence/kernel_data.py says what the tables mean."""

    def __init__(self, backend: Backend, residual: ResidualShop, objective: str) -> None:
        self.tick = tick = np.int32 if _largest_word(residual) < 2**31 else np.int64
        exactly = residual.is_timed_optimally(objective)
        self.recurrences = recurrences = recurrences_of(residual, objective)
        self.constants: Constants = (("RECURRENCES", recurrences + (with_optimal_timing.__name__,) * exactly),)
        self.shop = backend.fixed(shop_of(backend.to_device, residual, objective, tick))
        self.scratch = scratch_of(residual, objective, tick)

    def constants_with(self, *recurrences: str) -> Constants:
        """The constants for a search that has steps of its own to replace, in these modules."""
        return (("RECURRENCES", dict(self.constants)["RECURRENCES"] + recurrences),)


def _largest_word(b: ResidualShop) -> int:
    slips = far_slip(b) * b.operations if b.staying and b.operations else 0
    return max(b.horizon, b.rules.largest if b.rules else 0, slips)


def shop_of(convert: Convert, residual: ResidualShop, objective: str, tick: Any) -> kernel_data.Shop:
    b, n = residual, residual.operations
    job_before, job_after = np.arange(n + 1) - 1, np.arange(n + 1) + 1
    job_before[b.first_operation] = job_after[b.first_operation - 1] = n
    indices = {
        "first_operation": b.first_operation,
        "job_of": b.job_of,
        "job_before": job_before,
        "job_after": job_after,
        "first_option": b.first_option,
        "operation_of": b.operation_of,
        "machine": b.machine,
        "first_slot": np.r_[0, (np.bincount(b.machine, minlength=b.machines) + 2).cumsum()],
    }
    ticks = {
        "due": b.due,
        "time": b.time,
        "earliest": b.earliest,
        "rest": np.zeros(1),
        "loads": b.loads,
        "lags": b.lags,
    }
    return kernel_data.Shop(
        operations=n,
        jobs=b.jobs,
        machines=b.machines,
        **{name: convert(array, np.int32) for name, array in indices.items()},
        **{name: convert(array, tick) for name, array in ticks.items()},
        past_makespan=b.past_makespan,
        past_deviation=b.past_deviation,
        horizon=b.horizon,
        plant=plant_of(convert, b, objective, tick) if is_a_plant(b, objective) else 0,  # type: ignore[arg-type]
    )


def scratch_of(residual: ResidualShop, objective: str, tick: Any) -> kernel_data.DecoderScratch:
    n, m, staffing = residual.operations, residual.machines, residual.staffing
    index, time, wide = Space(n + 1), Space(n + 1, tick), Space(n + 1, np.int64)
    return kernel_data.DecoderScratch(
        start=time,
        end=time,
        before=index,
        key=wide,
        spare=index,
        state=Space(state_words(residual, objective), tick),
        load=Space(m + 1, tick),
        limit=Space(m),
        trial=Space(residual.gene_count),
        current=Space(residual.gene_count),
        timing=Space(with_optimal_timing.TIMING_ROWS * n if residual.is_timed_optimally(objective) else 1, np.int64),
        crew=Space(n + 1 if staffing or residual.rules else 1),
        next_holder=Space((n << staffing.slot_bits) + staffing.units if staffing else 1),
    )

"""Turns a flexible shop into the constants, tables and scratch memory that its kernels need."""

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.decoder import with_optimal_timing
from sched_gpu.flexible.decoder.plant_tables import is_a_plant, plant_of, recurrences_of
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.model.timetable import is_timed_optimally
from sched_gpu.flexible.recurrence import kernel_data


class FlexibleTables:
    """recurrence/kernel_data.py says what the tables mean."""

    def __init__(self, backend: Backend, residual: ResidualShop, objective: str) -> None:
        n, m = residual.operations, residual.machines
        self.tick = tick = np.int32 if residual.horizon < 2**31 else np.int64
        exactly = is_timed_optimally(residual, objective)
        self.recurrences = recurrences = recurrences_of(residual, objective)
        self.constants: Constants = (("RECURRENCES", recurrences + (with_optimal_timing.__name__,) * exactly),)

        def indices(array: np.ndarray) -> Array:
            return backend.to_device(array, np.int32)

        def ticks(array: np.ndarray) -> Array:
            return backend.to_device(array, tick)

        job_before, job_after = np.arange(n + 1) - 1, np.arange(n + 1) + 1
        job_before[residual.first_operation] = job_after[residual.first_operation - 1] = n
        first_slot = np.r_[0, (np.bincount(residual.machine, minlength=m) + 2).cumsum()]
        shop = kernel_data.Shop(
            operations=n,
            jobs=residual.jobs,
            machines=m,
            first_operation=indices(residual.first_operation),
            due=ticks(residual.due),
            job_of=indices(residual.job_of),
            job_before=indices(job_before),
            job_after=indices(job_after),
            first_option=indices(residual.first_option),
            operation_of=indices(residual.operation_of),
            machine=indices(residual.machine),
            time=ticks(residual.time),
            earliest=ticks(residual.earliest),
            rest=ticks(np.zeros(1)),
            loads=ticks(residual.loads),
            first_slot=indices(first_slot),
            lags=ticks(residual.lags),
            past_makespan=residual.past_makespan,
            past_deviation=residual.past_deviation,
            horizon=residual.horizon,
            plant=plant_of(backend, residual, objective, tick) if is_a_plant(residual, objective) else 0,  # type: ignore[arg-type]
        )
        self.shop = backend.fixed(shop)

        index, time, wide = Space(n + 1), Space(n + 1, tick), Space(n + 1, np.int64)
        self.scratch = kernel_data.DecoderScratch(
            start=time,
            end=time,
            before=index,
            key=wide,
            spare=index,
            last_on=Space(m),
            load=Space(m, tick),
            limit=Space(m, tick),
            trial=Space(2 * n),
            current=Space(2 * n),
            timing=Space(with_optimal_timing.TIMING_ROWS * n if exactly else 1, np.int64),
        )

    def constants_with(self, *recurrences: str) -> Constants:
        """The constants for a search that has steps of its own to replace, in these modules."""
        return (("RECURRENCES", dict(self.constants)["RECURRENCES"] + recurrences),)

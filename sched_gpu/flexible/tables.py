"""A flexible shop as its kernels want it: constants, tables and scratch memory."""

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels import data, graph
from sched_gpu.flexible.kernels.neighbours import ARCS


class FlexibleTables:
    """kernels/data.py and kernels/graph.py say what they mean."""

    def __init__(self, backend: Backend, backlog: Backlog) -> None:
        n, m = backlog.operations, backlog.machines
        tick = np.int32 if backlog.horizon < 2**31 else np.int64
        self.constants: Constants = (("RECURRENCES", backlog.recurrences),)

        def indices(array: np.ndarray) -> Array:
            return backend.to_device(array, np.int32)

        def ticks(array: np.ndarray) -> Array:
            return backend.to_device(array, tick)

        job_before, job_after = np.arange(n + 1) - 1, np.arange(n + 1) + 1
        job_before[backlog.first_operation] = job_after[backlog.first_operation - 1] = n
        first_slot = np.r_[0, (np.bincount(backlog.machine, minlength=m) + 2).cumsum()]
        shop = data.Shop(
            operations=n,
            jobs=backlog.jobs,
            machines=m,
            first_operation=indices(backlog.first_operation),
            due=ticks(backlog.due),
            job_of=indices(backlog.job_of),
            job_before=indices(job_before),
            job_after=indices(job_after),
            first_option=indices(backlog.first_option),
            operation_of=indices(backlog.operation_of),
            machine=indices(backlog.machine),
            time=ticks(backlog.time),
            earliest=ticks(backlog.earliest),
            loads=ticks(backlog.loads),
            first_slot=indices(first_slot),
            lags=ticks(backlog.lags),
            past_makespan=backlog.past_makespan,
            past_deviation=backlog.past_deviation,
            horizon=backlog.horizon,
        )
        self.shop = backend.fixed(shop)

        index, time, wide = Space(n + 1), Space(n + 1, tick), Space(n + 1, np.int64)
        self.work = data.Work(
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
        )
        self.graph = graph.Work(
            **dict.fromkeys(("order", "rank", "choice", "before", "after", "slot", "marked", "spare"), index),
            **dict.fromkeys(("time", "end", "tail", "earliest", "zeros", "lag"), time),
            lineup=Space(int(first_slot[-1])),
            stop=Space(m),
            path=wide,
            option_tabu=Space(backlog.time.size),
            arc_tabu=Space(ARCS),
        )

"""A flexible shop as its kernels want it: constants, tables and scratch memory."""

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels import data, graph, passes, waiting
from sched_gpu.flexible.kernels.neighbours import ARCS
from sched_gpu.flexible.plant import is_a_plant, plant_of, recurrences_of
from sched_gpu.flexible.timetable import is_timed_exactly


class FlexibleTables:
    """kernels/data.py and kernels/graph.py say what they mean."""

    def __init__(self, backend: Backend, backlog: Backlog, objective: str) -> None:
        n, m = backlog.operations, backlog.machines
        self.tick = tick = np.int32 if backlog.horizon < 2**31 else np.int64
        self._on_chip_bytes, self._horizon = backend.on_chip_bytes, backlog.horizon
        exactly = is_timed_exactly(backlog, objective)
        recurrences = recurrences_of(backlog, objective)
        self.constants: Constants = (("RECURRENCES", recurrences + (waiting.__name__,) * exactly),)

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
            rest=ticks(np.zeros(1)),
            loads=ticks(backlog.loads),
            first_slot=indices(first_slot),
            lags=ticks(backlog.lags),
            past_makespan=backlog.past_makespan,
            past_deviation=backlog.past_deviation,
            horizon=backlog.horizon,
            plant=plant_of(backend, backlog, objective, tick) if is_a_plant(backlog, objective) else 0,  # type: ignore[arg-type]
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
            timing=Space(waiting.TIMING_ROWS * n if exactly else 1, np.int64),
        )
        self.graph = self.graph_for(n, backlog.time.size, m, limited=bool(recurrences))
        self.passes = passes.Work(
            order=index,
            **dict.fromkeys(("ready", "key"), wide),
            **dict.fromkeys(("here", "coming"), Space(int(first_slot[-1]))),
            **dict.fromkeys(("here_count", "coming_count"), Space(m)),
            **dict.fromkeys(("free", "soonest"), Space(m, np.int64)),
            winner=Space(2 * m),
        )

    def graph_for(self, operations: int, options: int, machines: int, limited: bool) -> graph.Work:
        """Tabu search's memory. Only with `limited` does it use the copies of earliest starts, rests and lags.

        On a GPU the items are as narrow as they can be, and lie in shared memory if they fit.
        """
        room, slots = self._on_chip_bytes, options + 2 * machines
        number = np.uint16 if room and slots < 2**16 else np.int32
        tick = np.uint16 if number is np.uint16 and self._horizon < 2**16 else self.tick
        index, time = Space(operations + 1, number), Space(operations + 1, tick)
        work = graph.Work(
            **dict.fromkeys(("order", "rank", "choice", "before", "after", "slot", "spare", "path", "block"), index),
            **dict.fromkeys(("time", "end", "tail"), time),
            **dict.fromkeys(("earliest", "rest", "lag"), time if limited else Space(1, tick)),
            marked=Space(operations + 1, np.uint8),
            lineup=Space(slots, number),
            stop=Space(machines, number),
            option_tabu=Space(options, np.uint8),
            arc_tabu=Space(ARCS, np.uint8),
        )
        fits = sum(space.bytes for space in work) <= room
        return graph.Work(*(space._replace(on_chip=fits) for space in work))

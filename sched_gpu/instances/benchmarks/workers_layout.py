"""The layout of flexible job shops with workers in jrc-rodec/FJSSP-W-Benchmarking, which extends that of .fjs files.

The header counts the jobs, the machines and the workers. Each machine of an operation is followed by its number of
workers, and by as many pairs of a worker and a time. All count from 1.
"""

from typing import Any

from sched_gpu.files.numbers import read_times, whole_number
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.instances.benchmarks.job_shop_layouts import Body, Cells
from sched_gpu.instances.benchmarks.split import Block
from sched_gpu.model.shop import core
from sched_gpu.model.values import limits


def options_with_workers(body: Body, block: Block) -> tuple[list[list[list[dict[str, Any]]]], list[str]]:
    """The operations as lists of options, and the workers' names."""
    count = whole_number(block.counts[2]) if len(block.counts) == 3 else None
    if count is None or not 1 <= count <= limits.RESOURCES:
        raise body.fault(block.line, "expected the numbers of jobs, machines and workers")
    cells, names, places = Cells(body), [f"W{worker + 1}" for worker in range(count)], dict[str, str]()
    needs = [[name] for name in names]

    def number(place: str, what: str, most: int) -> int:
        if not 1 <= (found := whole_number(cell := cells.take(place)) or 0) <= most:
            raise body.fault(cells.row.line, f"{place}: {what} {cell[:40]} is not between 1 and {most}")
        return found - 1

    def operation(place: str) -> list[dict[str, Any]]:
        options = []
        for _ in range(cells.count(place, "machine")):
            machine = number(place, "machine", body.machines)
            for _ in range(cells.count(f"{place}, machine {machine + 1}", "worker")):
                worker, time = number(place, "worker", count), cells.take(place)
                if time not in places:
                    places[time] = f"{body.table.place(cells.row.line)}: {place}"
                options.append({"machine": machine, "time": time, "needs": needs[worker]})
        return options

    jobs = cells.jobs(operation)
    if left := next(cells.rows, None):
        raise body.fault(left.line, f"numbers are left over after the header's {body.jobs:,} jobs")
    times = read_times(places, places.__getitem__, body.table.delimiter, body.table.decimal)
    for option in (option for job in jobs for step in job for option in step):
        option["time"] = times[option["time"]]
    return jobs, names


def shop_with_workers(body: Body, block: Block, name: str) -> FlexibleShop:
    routes, workers = options_with_workers(body, block)
    shop = FlexibleShop(routes, body.machines, resources=workers, name=name)
    core(shop).machines_from = 1
    return shop

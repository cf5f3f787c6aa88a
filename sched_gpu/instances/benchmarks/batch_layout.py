"""The layout of Knopp, Dauzère-Pérès and Yugma's (2017) job shops with batch machines, in which all counts from 0.

The header counts the jobs, the machines and the families, and the next line names the objective. Then come each job's
release, due date, weight and the families of its operations; each machine's capacity; each family's machines with their
times; and the setups between the families.
"""

import logging
from typing import Any

from sched_gpu.files.numbers import whole_number
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.instances.benchmarks.job_shop_layouts import Body
from sched_gpu.instances.benchmarks.split import Block
from sched_gpu.model.shop import core
from sched_gpu.model.values import limits

log = logging.getLogger("sched_gpu")

OBJECTIVES = {"TWC": "weighted-flowtime", "TWT": "tardiness"}


def has_batches(block: Block) -> bool:
    return len(block.counts) == 3 and block.caption.upper() in OBJECTIVES


def shop_with_batches(body: Body, block: Block, name: str) -> FlexibleShop:
    families = whole_number(block.counts[2]) if len(block.counts) == 3 else None
    if families is None or not 1 <= families <= limits.OPERATIONS:
        raise body.fault(block.line, "expected the numbers of jobs, machines and families")
    cells = ((row.line, cell) for row in body.rows for cell in row.cells)

    def number(what: str, least: int = 0, most: int = limits.TOTAL_TICKS) -> int:
        line, cell = next(cells, (body.rows[-1].line, None))
        if cell is None:
            raise body.fault(line, f"the file ends before {what}; it may be cut off")
        if (found := whole_number(cell)) is None or not least <= found <= most:
            bounds = f"from {least}" + f" to {most:,}" * (most < limits.TOTAL_TICKS)
            raise body.fault(line, f"{what} must be a whole number {bounds}, not {cell[:40]}")
        return found

    def job(called: str) -> tuple[int, int, int, list[int]]:
        release, due, weight = (number(f"the {what} of {called}") for what in ("release", "due date", "weight"))
        steps = number(f"the number of operations of {called}", 1, limits.OPERATIONS)
        return release, due, weight, [number(f"a family of {called}", 0, families - 1) for _ in range(steps)]

    def machines_of(called: str) -> dict[int, int]:
        count = number(f"the number of machines of {called}", 1, body.machines)
        return {
            number(f"a machine of {called}", 0, body.machines - 1): number(f"a time of {called}") for _ in range(count)
        }

    release, due, weight, routes = zip(*(job(f"job {j + 1}") for j in range(body.jobs)))
    capacities = [number(f"the capacity of machine {k}", 1, limits.SIZE) for k in range(body.machines)]
    able = [machines_of(f"family {family}") for family in range(families)]
    setups = [[number(f"a setup from family {family}") for _ in able] for family in range(families)]
    if left := next(cells, None):
        raise body.fault(left[0], f"numbers are left over after the setups of the header's {families:,} families")
    fields: dict[str, Any] = {"release": release, "due": due if any(due) or block.caption.upper() == "TWT" else None}
    shop = FlexibleShop(
        [[able[family] for family in route] for route in routes], body.machines, **fields, weight=weight,
        families=families, job_families=routes, setups=setups, capacities=capacities, name=name.removesuffix(".cjs"),
    )  # fmt: skip
    core(shop).machines_from = 0
    if has_batches(block):
        log.info(
            "The file names the objective %s, which is --objective %s.",
            block.caption,
            OBJECTIVES[block.caption.upper()],
        )
    return shop

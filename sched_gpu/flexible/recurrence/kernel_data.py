"""What the flexible shop kernels are given. ../backlog.py describes the numbering and the genes.

The number `operations` stands for no operation, and arrays by operation have an item for it.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline

# In the order of FlexibleShop.objectives.
MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, DEVIATION, TARDINESS, LATE_JOBS, MAX_TARDINESS, FLOWTIME = range(8)
LOOKBACK = 512  # the gaps, from a machine's last one back, that an operation may fill
LOOKS = 20_000_000  # at gaps, for one schedule that rules build


class Plant(NamedTuple):
    """What only a plant's recurrences and objectives read. ../changeovers.py explains the setups."""

    due: Pointer  # by job, as the objective has them
    weight: Pointer
    first_part: Pointer  # where a job's lie in `parts`
    parts: Pointer
    first_assembly: Pointer  # the same of the jobs that wait for it
    assemblies: Pointer
    wait: Pointer  # by operation: behind it
    family: Pointer
    row: Pointer  # by option
    first_row: Pointer  # by machine
    opens: Pointer
    setups: Pointer
    first_break: Pointer  # by machine
    last_break: Pointer
    break_start: Pointer
    break_end: Pointer
    paused: Pointer  # how long the machine's earlier breaks are
    past_cost: int
    radix: int  # these three are for lateness.py
    grain: int
    worth: int  # of a unit of cost, in 16ths of a tick


class Shop(NamedTuple):
    operations: int
    jobs: int
    machines: int
    first_operation: Pointer  # by job
    due: Pointer
    job_of: Pointer  # by operation
    job_before: Pointer
    job_after: Pointer
    first_option: Pointer
    operation_of: Pointer  # by option
    machine: Pointer
    time: Pointer
    earliest: Pointer
    rest: Pointer  # the least time from its end to the makespan, which only a window of time has
    loads: Pointer  # by machine: the work that has started already
    first_slot: Pointer  # where a machine's sequence lies in an array with room for all its options and two ends
    lags: Table  # [from][to], between the machines of a job's neighbouring operations
    past_makespan: int
    past_deviation: int
    horizon: int
    plant: Plant  # or 0, so that other shops' kernels are not given its words


class DecoderScratch(NamedTuple):
    """A schedule under construction."""

    start: Pointer  # by operation
    end: Pointer
    before: Pointer  # on its machine
    key: Pointer
    spare: Pointer
    last_on: Pointer  # by machine
    load: Pointer
    limit: Pointer
    trial: Pointer  # genes
    current: Pointer
    timing: Pointer  # for waiting.py alone


@inline
def lookback_in(shop: Shop) -> int:
    """Rules look less far back in a very large shop, so that a schedule is soon there."""
    return min(LOOKBACK, LOOKS // shop.first_option[shop.operations])


@inline
def option_on(shop: Shop, operation: int, machine: int) -> int:
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.machine[option] == machine:
            return option
    return -1

"""The kernels that check a flow shop's rows, and measure them in part, in scenarios, or operation by operation."""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    TEAM,
    FloatPointer,
    FloatTable,
    Pointer,
    Pointer32,
    Pointer64,
    Table32,
    member,
    solo,
    vectors,
)
from sched_gpu.flow.rows.timing import Line, time_row


class RowScratch(NamedTuple):
    """search/rows/moves.py explains the fields from `trial` on."""

    work: Pointer
    placed: Pointer  # The items of a row that do not wait.
    trial: Pointer
    current: Pointer
    waiting: Pointer
    queue: Pointer
    measures: Pointer


class LaneScratch(NamedTuple):
    work: Pointer


class Request(NamedTuple):
    """What is to be measured. Row i has the length `lengths[i * apart]`."""

    rows: Table32
    lengths: Pointer64
    apart: int
    each: int  # Each scenario has so many rows.
    stride: int  # The rows of a scenario begin so many after those of the one before: 0 or `each`.
    scenarios: int
    objectives: Pointer64
    columns: int  # The number of objectives.
    values: FloatPointer  # [(scenario * each + row) * columns + objective]


@solo
def accept(
    item: int,
    scratch: RowScratch,
    line: Line,
    given: Table32,
    lengths: Pointer64,
    apart: int,
    rows: Table32,
    faulty: Pointer32,
) -> None:
    """Copy the items of a user's row that count, or flag the row if one of them is unknown or repeated."""
    seen = scratch.waiting
    for index in range(line.items):
        seen[index] = 0
    faulty[item] = 1
    for position in range(lengths[item * apart]):
        own = given[item][position]
        if own < 0 or own >= line.items or seen[own]:
            return
        seen[own], rows[item][position] = 1, own
    faulty[item] = 0


@solo
def measure_one(
    item: int, scratch: RowScratch, line: Line, request: Request, times: FloatTable, starts: FloatTable, notes: int
) -> None:
    """Measure one row in one scenario. With `notes`, its operations' starts go into `starts[item]`."""
    scenario, row = divmod(item, request.each)
    row += scenario * request.stride
    length = request.lengths[row * request.apart]
    time_row(line, request.rows[row], length, times[scenario], scratch.work, starts[item * notes], notes)
    for column in range(request.columns):
        request.values[item * request.columns + column] = scratch.work[request.objectives[column]]


def measure_in_lanes(item: int, scratch: LaneScratch, line: Line, request: Request, blocks: FloatTable) -> None:
    """Measure one row in 32 scenarios. `blocks[b][operation * 32 + lane]` has the times of scenario 32 b + lane."""
    block, row = divmod(item, request.each)
    work, length = vectors(scratch.work), request.lengths[row * request.apart]
    time_row(line, request.rows[row], length, vectors(blocks[block]), work, work, 0)
    for lane in range(member(), min(LANES, request.scenarios - block * LANES), TEAM):
        first = ((block * LANES + lane) * request.each + row) * request.columns
        for column in range(request.columns):
            request.values[first + column] = scratch.work[request.objectives[column] * LANES + lane]

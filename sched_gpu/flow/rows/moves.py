"""A flow shop's steps for the searches of search/rows. A move may take a job past a separator, into another factory."""

from sched_gpu.engine.language.team import Pointer, replaces, shift
from sched_gpu.flow.rows.measuring import RowScratch
from sched_gpu.flow.rows.timing import FLOWTIME, MEASURES, SPANS, Line, time_row
from sched_gpu.search.rows.moves import SWAP, TIE, copy_individual, is_removable, make_move, measure, moves_from


@replaces(measure)
def measure_row(line: Line, scratch: RowScratch, row: Pointer, holds_back: int, some_wait: int) -> None:
    """Among several factories the sum of their makespans breaks ties, and in a single one the flow time."""
    length = 0
    for position in range(line.items):
        scratch.placed[length] = row[position]
        length += not (some_wait and scratch.waiting[row[position]])
    time_row(line, scratch.placed, length, line.times, scratch.work, scratch.work, 0)
    for index in range(MEASURES):
        scratch.measures[index] = scratch.work[index]
    scratch.measures[TIE] = scratch.work[SPANS if line.items > line.jobs else FLOWTIME]


@replaces(moves_from)
def other_positions(line: Line, row: Pointer, origin: int, kind: int) -> int:
    return line.items - 1


@replaces(make_move)
def move_item(line: Line, scratch: RowScratch, row: Pointer, origin: int, move: int, kind: int) -> bool:
    """The moves go to the right and to the left in turn, ever further, and around the ends of the row."""
    target, trial = (origin + (line.items - 1 - move // 2 if move & 1 else 1 + move // 2)) % line.items, scratch.trial
    copy_individual(row, trial, line.items)
    if kind == SWAP:
        trial[origin], trial[target] = row[target], row[origin]
    else:
        shift(trial, origin, target)
    return True


@replaces(is_removable)
def is_a_job(line: Line, item: int) -> bool:
    return item < line.jobs

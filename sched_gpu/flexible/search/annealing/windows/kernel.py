"""The kernels of a round: one surveys a single chain's schedule, one anneals each window, and one joins them again.

Where there are more teams than windows, several anneal the same window, and the one with the least energy is taken.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.team import (
    TEAM,
    Pointer,
    Pointer64,
    Table32,
    Table64,
    inline,
    leader,
    member,
    solo,
    sync,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import gene_count
from sched_gpu.flexible.search.annealing.costs import score_at
from sched_gpu.flexible.search.annealing.kernel import Settings, write_genes
from sched_gpu.flexible.search.annealing.state import ENERGY, AnnealingState
from sched_gpu.flexible.search.annealing.survey.data import (
    CROSSING,
    END,
    FLOW_BITS,
    NOTES,
    Pricing,
    Survey,
    Surveys,
    note_of,
    survey_of,
)
from sched_gpu.flexible.search.annealing.survey.steps import begin, decode, trace
from sched_gpu.flexible.search.annealing.windows.batches import make_batches
from sched_gpu.flexible.search.annealing.windows.exits import costs_of
from sched_gpu.flexible.search.annealing.windows.extract import Window, extract, small_shop

PIECE = 2_048  # So many operations are traced between two chances to pause.
SURVEYING = 200  # GPU instructions for each operation, in a pass of a survey.
DECODE, TRACE = range(2)  # These are the stages of a survey.


class Layout(NamedTuple):
    """Window w begins at the position w x size - offset, or at 0."""

    size: int
    offset: int
    windows: int
    teams: int  # So many anneal each window.


class Round(NamedTuple):
    states: Table64  # The generator's state at the start of each window, and at the end of the last.
    found: Table32  # For each team, the operations of its window in their new order, and their further genes.
    energies: Pointer64


class Scratch(NamedTuple):
    annealing: AnnealingState
    window: Window


class Surveying(NamedTuple):
    state: Pointer


@inline
def span_of(shop: Shop, layout: Layout, window: int) -> tuple[int, int]:
    first = window * layout.size - layout.offset
    return max(0, first), min(shop.operations, first + layout.size)


@inline
def flow_at(shop: Shop, survey: Survey, position: int) -> int:
    """What it would cost to delay all operations from this position on by a tick."""
    return note_of(survey, survey.genes[position] if position < shop.operations else position)[CROSSING] >> FLOW_BITS


@resumable
def anneal_window(
    item: int, scratch: Scratch, time_slice: TimeSlice, shop: Shop, chains: Chains, surveys: Surveys, turn: Round,
    layout: Layout, settings: Settings,
) -> bool:  # fmt: skip
    """Anneal one window, with a share of the steps that follows its size."""
    number, window, state = item // layout.teams, scratch.window, scratch.annealing
    (first, cut), survey = span_of(shop, layout, number), survey_of(surveys, 0, chains.current[0], state.state)
    if not time_slice.resumed and leader():
        extract(shop, survey, window, first, cut, turn.states[number], turn.states[number + 1])
    sync()
    costs = costs_of(shop, settings, window, flow_at(shop, survey, first), flow_at(shop, survey, cut))
    small, count, found = small_shop(shop, window), cut - first, turn.found[item]
    steps = settings.steps * count // layout.size
    if make_batches(item, state, time_slice, small, window.genes, settings, costs, steps, layout.size):
        return True
    sync()
    if leader():
        write_genes(small, state, window.genes)
        turn.energies[item] = state.counters[ENERGY]
    sync()
    for position in range(member(), count, TEAM):
        own = window.genes[position]
        found[position] = operation = window.original[own]
        for part in range(1, gene_count(shop) // shop.operations):
            found[part * layout.size + position] = window.genes[part * count + own]
        found[layout.size + position] += shop.first_option[operation] - window.first_option[own]
    return False


@solo
def join(item: int, scratch: None, shop: Shop, chains: Chains, turn: Round, layout: Layout) -> None:
    """Write the best team's part of one window into the genes."""
    best, (first, cut), genes = item * layout.teams, span_of(shop, layout, item), chains.current[0]
    for team in range(best, best + layout.teams):
        best = team if turn.energies[team] < turn.energies[best] else best
    for position in range(cut - first):
        genes[first + position] = operation = turn.found[best][position]
        for part in range(1, gene_count(shop) // shop.operations):
            genes[part * shop.operations + operation] = turn.found[best][part * layout.size + position]


@solo
@resumable
def survey_windows(
    item: int, scratch: Surveying, time_slice: TimeSlice, shop: Shop, chains: Chains, surveys: Surveys, turn: Round,
    layout: Layout, pricing: Pricing,
) -> bool:  # fmt: skip
    """Survey the chain, and keep the generator's state between the windows."""
    n, saved, instructions = shop.operations, time_slice.saved, time_slice.instructions
    survey, stage, at = survey_of(surveys, 0, chains.current[0], scratch.state), DECODE, 0
    if time_slice.resumed:
        stage, at = saved[0], saved[1]
    else:
        begin(shop, survey)
    while stage == DECODE or at < n:
        if instructions <= 0:
            saved[0], saved[1] = stage, at
            return True
        if stage == TRACE:
            trace(shop, survey, pricing, max(0, n - at - PIECE), n - at)
            at, instructions = at + PIECE, instructions - SURVEYING * PIECE
            continue
        for word in range(shop.plant.state_words):
            turn.states[at][word] = scratch.state[word]
        first, cut = span_of(shop, layout, at)
        decode(shop, survey, pricing, first, cut)
        at, instructions = at + 1, instructions - SURVEYING * layout.size
        if at > layout.windows:
            chains.values[0] = score_at(shop, survey.notes + END, NOTES, scratch.state, pricing.objective)
            stage, at = TRACE, 0
    return False

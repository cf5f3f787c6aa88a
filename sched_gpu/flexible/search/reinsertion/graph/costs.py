"""The energy that the search minimises, in PARTS of the objective's unit. Every objective is taken as a sum of terms.

A maximum would leave most jobs without a cost, so a job also pays for ending after a line just below the best maximum.
Each tick by which a rule is broken costs a fine.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.decoder.rules.breach import past_the_deadline
from sched_gpu.flexible.decoder.sums import score_of_a_sum, terms_of_a_job
from sched_gpu.flexible.recurrence.kernel_data import (
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    SETUP_TIME,
    TOTAL_WORKLOAD,
    Shop,
)
from sched_gpu.flexible.recurrence.plain import tail_of
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
    BLOCKS,
    END,
    FIELDS,
    JOINED,
    LEAN,
    MACHINE,
    NEXT,
    OPTION,
    PINNED,
    PREVIOUS,
    SETUP,
    SOURCE,
    START,
    TIME,
    Graph,
    Guide,
    head_of,
    loose_in,
    node_of,
)
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH

PARTS = 64


class Prices(NamedTuple):
    by_makespan: int  # Whether the energy is the makespan alone, in a LEAN shop without pins and deadlines.
    worth: int  # The price of a unit of the objective. It is PARTS, or 0 while only the rules count.
    fine: int
    flow: int  # The price of a tick of any job's completion, which tells apart schedules of equal value.
    line: int  # This one is for the makespan, and the next for the maximum tardiness.
    late_line: int
    thrift: int  # An insertion, but not the energy, pays this for each tick for which it takes a machine.
    push: int  # It guesses that delaying the next operation by a tick costs this.


@inline
def job_cost(shop: Shop, prices: Prices, job: int, end: int) -> int:
    completion, terms = end + tail_of(shop, job), shop.plant.terms
    over = terms.factor[MAKESPAN] * max(0, completion - prices.line)
    over += terms.factor[MAX_TARDINESS] * max(0, completion - terms.due[job] - prices.late_line)
    return prices.worth * terms_of_a_job(shop, job, completion) + (prices.worth >> 1) * over + prices.flow * completion


def breach_of_a_job(shop: Shop, graph: Graph, guide: Guide, job: int) -> int:
    """The ticks by which a placed job breaks the rules."""
    rules, breach = (
        shop.plant.rules,
        past_the_deadline(shop, job, node_of(graph, shop.first_operation[job + 1] - 1)[END]),
    )
    for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
        node = node_of(graph, operation)
        breach += max(0, node[START] - node[PINNED])
        if not LEAN and rules.unbroken[node[MACHINE]] and not node[JOINED]:
            breach += node[END] - node[START] - node[TIME]
        if loose_in(shop, graph)[job]:
            breach += max(0, node[START] - node_of(graph, node[SOURCE])[END] - rules.longest[operation])
            if guide.blocks[operation] >= 0 and node[BLOCKS] > head_of(shop, shop.machines - 1):
                first = node_of(graph, head_of(shop, guide.blocks[operation]))[NEXT]
                blocked = node[START] + node_of(graph, first)[SETUP] - node_of(graph, first)[START]
                breach += max(0, blocked) * (first != operation)
    return breach


def cost_of_the_jobs(shop: Shop, graph: Graph, guide: Guide, prices: Prices) -> tuple[int, int, int]:
    """For the jobs that are placed: their cost, their breach, and their makespan."""
    cost, breach, makespan = 0, 0, shop.past_makespan
    for job in range(shop.jobs):
        last = node_of(graph, shop.first_operation[job + 1] - 1)
        if last[OPTION] >= 0:
            makespan = max(makespan, last[END] + tail_of(shop, job))
            if not prices.by_makespan or loose_in(shop, graph)[job]:
                cost += job_cost(shop, prices, job, last[END]) * (not prices.by_makespan)
                own = breach_of_a_job(shop, graph, guide, job)
                cost, breach = cost + prices.fine * graph.weight[job] * own, breach + own
    return cost, breach, makespan


def energy_and_score(shop: Shop, graph: Graph, guide: Guide, prices: Prices) -> tuple[int, int]:
    """While only the rules count, some jobs may be left out, and the score says only whether a rule is broken."""
    energy, breach, makespan = cost_of_the_jobs(shop, graph, guide, prices)
    factor, broken = shop.plant.terms.factor, BROKEN + min(breach, MOST_BREACH)
    if not prices.worth:
        return energy, broken if breach else 0
    if prices.by_makespan:
        return energy + PARTS * makespan, broken if breach else makespan
    for k in range(shop.machines + 1):
        graph.load[k] = shop.loads[k] if k < shop.machines else 0
    for operation in range(
        shop.operations if factor[SETUP_TIME] | factor[TOTAL_WORKLOAD] | factor[MAX_WORKLOAD] else 0
    ):
        node, setup = node_of(graph, operation), node_of(graph, operation)[SETUP]
        if node[PREVIOUS] > shop.operations:
            setup = shop.plant.whole_setups[shop.plant.first_row[node[MACHINE]] + shop.plant.family[operation]]
        graph.load[node[MACHINE]] += shop.time[node[OPTION]]
        graph.load[shop.machines] += setup
    work = most = 0
    for k in range(shop.machines):
        work, most = work + graph.load[k], max(most, graph.load[k])
    energy += PARTS * (factor[SETUP_TIME] * graph.load[shop.machines] + factor[TOTAL_WORKLOAD] * work)
    energy += PARTS * factor[MAX_WORKLOAD] * most + PARTS // 2 * factor[MAKESPAN] * makespan
    return energy, broken if breach else score_of_a_sum(shop, graph.nodes + END, FIELDS, graph.load)

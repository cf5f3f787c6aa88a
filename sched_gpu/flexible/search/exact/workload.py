"""Replaces the propagation rules under the maximum workload.

The limit is on each machine's load, and order does not count.
"""

from sched_gpu.engine.language.team import NEVER, replaces
from sched_gpu.flexible.search.exact.kernel import SOLVED, conflict, start_key
from sched_gpu.flexible.search.exact.propagation import (
    FAILED,
    INSTRUCTIONS,
    State,
    at_least,
    settle_job,
    settle_machine,
    slack_of,
)


@replaces(settle_job)
def share_the_work(state: State, job: int) -> None:
    """All machines together must have room for the least work that is left."""
    shop, total = state.shop, 0
    for operation in range(shop.operations):
        least = state.limit + 1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            least = min(least, shop.time[option] if slack_of(state, option) >= 0 else NEVER)
        total += least
    for k in range(shop.machines):
        total += shop.loads[k]
    for other in range(shop.jobs):
        state.scratch.stale_jobs[other] = 0
    state.tally[FAILED] |= (total + shop.machines - 1) // shop.machines > state.limit
    state.tally[INSTRUCTIONS] += 20 * shop.first_option[shop.operations]


@replaces(settle_machine)
def fill_machine(state: State, k: int) -> None:
    """An option that is not certain needs room beside those that are. Their load serves as its head."""
    shop, load = state.shop, state.shop.loads[k]
    for certain in (True, False):
        for slot in range(shop.first_slot[k], shop.first_slot[k + 1] - 2):
            option = state.by_machine[slot]
            if slack_of(state, option) >= 0 and (state.scratch.living[shop.operation_of[option]] == 1) == certain:
                if certain:
                    load += shop.time[option]
                else:
                    at_least(state, 0, option, load)
            state.tally[INSTRUCTIONS] += 20
    state.tally[FAILED] |= load > state.limit


@replaces(conflict)
def no_conflict(state: State) -> int:
    return SOLVED


@replaces(start_key)
def job_by_job(state: State, option: int) -> int:
    return 0

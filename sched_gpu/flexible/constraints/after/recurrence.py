"""The recurrence with assemblies: a job's first operation starts no sooner than its last part is complete."""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import (
    assemblies_start,
    follows,
    in_order,
    parts_done,
    precedes,
    repair_order,
    tail_of,
)


@replaces(parts_done)
def latest_part(shop: Shop, ends: Pointer, apart: int, operation: int) -> tuple[int, int]:
    plant, job, ready, cause = shop.plant, shop.job_of[operation], 0, shop.operations
    for arc in range(plant.first_part[job], plant.first_part[job + 1]):
        last = shop.first_operation[plant.parts[arc] + 1] - 1
        completion = ends[apart * last] + tail_of(shop, plant.parts[arc])
        ready, cause = max(ready, completion), last if completion >= ready else cause
    return ready, cause


@replaces(assemblies_start)
def first_assembly_start(shop: Shop, starts: Pointer, job: int, deadline: int) -> int:
    for arc in range(shop.plant.first_assembly[job], shop.plant.first_assembly[job + 1]):
        deadline = min(deadline, starts[shop.first_operation[shop.plant.assemblies[arc]]])
    return deadline


@replaces(follows)
def follows_a_part(shop: Shop, operation: int, other: int) -> bool:
    if shop.job_before[operation] != shop.operations:
        return shop.job_before[operation] == other
    plant, job, found = shop.plant, shop.job_of[operation], False
    for arc in range(plant.first_part[job], plant.first_part[job + 1]):
        found |= shop.first_operation[plant.parts[arc] + 1] - 1 == other
    return found


@replaces(precedes)
def precedes_an_assembly(shop: Shop, operation: int, other: int) -> bool:
    return follows(shop, other, operation)


@replaces(in_order)
def parts_come_first(shop: Shop, scratch: DecoderScratch, order: Pointer) -> bool:
    valid = True
    for position in range(shop.operations):
        scratch.key[order[position]] = position
    for job in range(shop.jobs):
        for arc in range(shop.plant.first_part[job], shop.plant.first_part[job + 1]):
            last = shop.first_operation[shop.plant.parts[arc] + 1] - 1
            valid &= scratch.key[last] < scratch.key[shop.first_operation[job]]
    return valid


@replaces(repair_order)
def defer_assemblies(shop: Shop, scratch: DecoderScratch, order: Pointer) -> None:
    if shop.plant.first_part[shop.jobs]:
        defer(shop, scratch, order)


def defer(shop: Shop, scratch: DecoderScratch, order: Pointer) -> None:
    """Move each operation that stands before one of its job's parts to just after the last of them."""
    plant = shop.plant
    # The first two go by job. The stack holds the jobs that may go on.
    missing, deferred, stack = scratch.before, scratch.key, scratch.spare
    for job in range(shop.jobs):
        missing[job], deferred[job] = plant.first_part[job + 1] - plant.first_part[job], 0
    written = 0
    for position in range(shop.operations):
        operation = order[position]
        if missing[shop.job_of[operation]]:
            deferred[shop.job_of[operation]] += 1
            continue
        order[written] = operation
        written, count = written + 1, release_assemblies(shop, scratch, operation, 0)
        while count:
            count -= 1
            first = shop.first_operation[stack[count]]
            for operation in range(first, first + deferred[stack[count]]):
                order[written] = operation
                written, count = written + 1, release_assemblies(shop, scratch, operation, count)


@inline
def release_assemblies(shop: Shop, scratch: DecoderScratch, operation: int, count: int) -> int:
    """If the operation completes its job, push the assemblies that lack no other part.

    Returns the stack's new height.
    """
    plant, job = shop.plant, shop.job_of[operation]
    if shop.job_after[operation] == shop.operations:
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
            scratch.before[plant.assemblies[arc]] -= 1
            if not scratch.before[plant.assemblies[arc]]:
                scratch.spare[count] = plant.assemblies[arc]
                count += 1
    return count
